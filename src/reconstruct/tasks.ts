import { blendChunks } from './compound/blend';
import { wienerBar } from './compound/wienerBar';

export const compoundTasks = [blendChunks, wienerBar];
