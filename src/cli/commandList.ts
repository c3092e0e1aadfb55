import { convert } from './commands/convert';
import { info } from './commands/info';
import { view } from './commands/view';

/** In the order of the help. */
export const commandList = [view, info, convert];
