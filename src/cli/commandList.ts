import { convert } from './commands/convert';
import { evaluate } from './commands/evaluate';
import { info } from './commands/info';
import { install } from './commands/install';
import { lag } from './commands/lag';
import { measure } from './commands/measure';
import { reconstruct } from './commands/reconstruct';
import { register } from './commands/register';
import { reslice } from './commands/reslice';
import { simulate } from './commands/simulate';
import { trackerCheck } from './commands/trackerCheck';
import { trackerTrain } from './commands/trackerTrain';
import { view } from './commands/view';

/** In the order of the help. */
export const commandList = [
  view,
  info,
  lag,
  convert,
  reconstruct,
  reslice,
  evaluate,
  register,
  trackerCheck,
  trackerTrain,
  measure,
  simulate,
  install,
];
