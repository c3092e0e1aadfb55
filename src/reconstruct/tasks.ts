import { closeStore, openStore, storeFrames } from './frames/store';
import { averageChunks } from './mean';
import { warpBlock } from './render/backward';
import { scatterBlock } from './render/forward';

export const reconstructTasks = [
  openStore,
  storeFrames,
  closeStore,
  warpBlock,
  scatterBlock,
  averageChunks,
];
