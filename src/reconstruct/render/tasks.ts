import { closeStore, openStore, storeFrames } from '../frames/store';
import { warpBlock } from './backward';
import { scatterBlock } from './forward';

export const renderTasks = [openStore, storeFrames, closeStore, warpBlock, scatterBlock];
