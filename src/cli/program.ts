import { Command, CommanderError } from 'commander';
import manifest from '../../package.json';
import { codeOf, InputError, isCancellation, isOutOfMemory } from '../common/errors';
import { printable } from './command';
import { commandList } from './commandList';

const EXIT_BAD_INPUT = 2;
const EXIT_CANCELLED = 130;

const FILE_FAULTS: Partial<Record<string, string>> = {
  ENOENT: 'There is no such file or folder. Check the name.',
  ENOTDIR: 'A part of this path is not a folder. Check the name.',
  EEXIST: 'A file is in the way of this folder. Choose another name.',
  EISDIR: 'This is a folder. Name a file.',
  ELOOP: 'Its links lead in a circle. Name the files themselves.',
  ENAMETOOLONG: 'The name is too long. Choose a shorter one.',
  EACCES: 'Permission is denied. Choose another place, or change its rights.',
  EPERM: 'Permission is denied. Choose another place, or change its rights.',
  EROFS: 'This disk is read-only. Choose another place.',
  ENOSPC: 'The disk is full, so nothing was written. Free some space.',
  EDQUOT: 'The disk quota is used up, so nothing was written. Free some space.',
  EIO: 'The disk or network drive reported a fault. Check it, and try again.',
  EFBIG: 'The file is too large for this disk, so nothing was written.',
};

/** Nothing for a fault of ours, which keeps its stack trace. */
function messageFor(error: NodeJS.ErrnoException): string | undefined {
  if (codeOf(error) === 'MISSING_POSES')
    return `${error.message} See --poses, --length and --angle.`;
  if (error instanceof InputError) return error.message;
  if (isOutOfMemory(error)) {
    return 'There is not enough memory. Use fewer frames or a coarser spacing.';
  }
  const fault = FILE_FAULTS[error.code ?? ''];
  return fault && (error.path ? `${error.path}: ${fault}` : fault);
}

function exitStatusFor(error: Error): number {
  // Commander has already printed its message, or the help.
  if (error instanceof CommanderError) return error.exitCode && EXIT_BAD_INPUT;
  const message = isCancellation(error) ? 'Cancelled; nothing was written.' : messageFor(error);
  if (!message) throw error;
  console.error(printable(`error: ${message}`));
  return isCancellation(error) ? EXIT_CANCELLED : EXIT_BAD_INPUT;
}

/** `console.log` ignores a failed write, and a script would then take a missing result for success. */
function onOutputFault(error: NodeJS.ErrnoException): void {
  const cause = error.code === 'EPIPE' ? 'its reader has closed it' : error.message;
  if (process.exitCode !== EXIT_BAD_INPUT)
    console.error(`error: The result could not be written to standard output: ${cause}.`);
  process.exitCode = EXIT_BAD_INPUT;
}

export async function runProgram(): Promise<void> {
  process.stdout.on('error', onOutputFault);
  const program = new Command('freehand-us')
    .description('Freehand 3D ultrasound: tracked frames to volumes, here and in the OHIF viewer.')
    .version(manifest.version)
    .addHelpText(
      'after',
      '\nTry "freehand-us view" for a simulated study. This is not a certified medical device.',
    )
    .exitOverride();
  const [, , asked] = process.argv;
  const isBatch = /^(reconstruct|reslice|convert|register)$/.test(asked);
  for (const name of Object.hasOwn(commandList, asked) ? [asked] : Object.keys(commandList)) {
    program.addCommand((await commandList[name]()).exitOverride());
  }
  await program.parseAsync().catch((error) => (process.exitCode = exitStatusFor(error)));
  // Exiting at once skips Node's slow teardown of a large heap. The output must drain first.
  if (isBatch)
    process.stderr.write('', () =>
      process.stdout.write('', () => setImmediate(() => process.exit())),
    );
}
