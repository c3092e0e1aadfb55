import { closeStore, openStore, storeFrames } from '../frames/store';
import { warpBlock } from './backward';
import { scatterBlock } from './forward';
import { warmUpKernels } from './warmUp';

export const renderTasks = [
  openStore,
  storeFrames,
  closeStore,
  warpBlock,
  scatterBlock,
  warmUpKernels,
];
