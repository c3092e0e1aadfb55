import { InputError } from './errors';

/** Bytes in a file that stays open. Under Node, any thread can read or write them. */
export interface FileRange {
  readonly descriptor: number;
  readonly offset: number;
  readonly length: number;
}

/** Bytes in memory, or else where to read them. */
export type ByteSource = Uint8Array | FileRange;

export const isInFile = (source: ByteSource): source is FileRange => 'descriptor' in source;

export function partOfSource(source: ByteSource, start: number, end: number): ByteSource {
  if (!isInFile(source)) return source.subarray(start, end);
  return { descriptor: source.descriptor, offset: source.offset + start, length: end - start };
}

/** Reads into the start of `target`. */
export function readRange(
  { descriptor, offset, length }: FileRange,
  target: Uint8Array = new Uint8Array(length),
): Uint8Array {
  const { readSync } = process.getBuiltinModule('node:fs');
  for (let done = 0; done < length;) {
    const count = readSync(descriptor, target, done, length - done, offset + done);
    if (count === 0) {
      throw new InputError('A recording was cut short while it was being read. Try again.');
    }
    done += count;
  }
  return target;
}

export const bytesIn = (source: ByteSource): Uint8Array =>
  isInFile(source) ? readRange(source) : source;

/** Writes at a position within the range. */
export function writeAt(
  { descriptor, offset }: FileRange,
  position: number,
  bytes: Uint8Array,
): void {
  const { writeSync } = process.getBuiltinModule('node:fs');
  for (let done = 0; done < bytes.length;)
    done += writeSync(descriptor, bytes, done, bytes.length - done, offset + position + done);
}
