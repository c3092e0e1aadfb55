import { convert } from './commands/convert';
import { info } from './commands/info';
import { simulate } from './commands/simulate';
import { view } from './commands/view';

/** In the order of the help. */
export const commandList = [view, info, convert, simulate];
