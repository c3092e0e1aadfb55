import { closeStore, openStore, readFrames, storeFrames } from '../frames/store';
import { warpBlocks } from './backward';
import { scatterBlocks } from './forward';
import { warmUpKernels } from './warmUp';

export const renderTasks = [
  openStore,
  readFrames,
  storeFrames,
  closeStore,
  warpBlocks,
  scatterBlocks,
  warmUpKernels,
];
