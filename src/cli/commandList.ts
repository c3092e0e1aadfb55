import { convert } from './commands/convert';
import { evaluate } from './commands/evaluate';
import { info } from './commands/info';
import { lag } from './commands/lag';
import { reconstruct } from './commands/reconstruct';
import { register } from './commands/register';
import { reslice } from './commands/reslice';
import { simulate } from './commands/simulate';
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
  simulate,
];
