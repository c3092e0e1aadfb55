import { blendChunks } from './compound/blend';
import { wienerBar } from './compound/wienerBar';
import { closeStore, openStore, storeFrames } from './frames/store';
import { warpBlock } from './render/backward';
import { scatterBlock } from './render/forward';

export const reconstructTasks = [
  openStore,
  storeFrames,
  closeStore,
  warpBlock,
  scatterBlock,
  blendChunks,
  wienerBar,
];
