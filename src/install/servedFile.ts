// A file of a built OHIF. Its Docker image serves a compressed copy, and leaves the plain one empty.
import { existsSync } from 'node:fs';
import { open, readFile } from 'node:fs/promises';
import { brotliCompressSync, brotliDecompressSync, gunzipSync, gzipSync } from 'node:zlib';
import { InputError } from '../common/errors';

interface Encoding {
  readonly ending: string;
  pack(bytes: Buffer): Buffer;
  unpack(bytes: Buffer): Buffer;
}

interface Copy extends Encoding {
  readonly name: string;
  readonly bytes: Buffer;
}

export interface ServedFile {
  /** Decoded as Latin-1, so that any encoding survives a rewrite. */
  readonly text: string;
  /** Changes all the copies, or none. */
  rewrite(text: string): Promise<void>;
}

const ENCODINGS: readonly Encoding[] = [
  { ending: '', pack: (bytes) => bytes, unpack: (bytes) => bytes },
  { ending: '.gz', pack: gzipSync, unpack: gunzipSync },
  { ending: '.br', pack: brotliCompressSync, unpack: brotliDecompressSync },
];

/** In place, which keeps the file's owner and permissions, and works through a link or a mount. */
async function overwrite(name: string, bytes: Buffer): Promise<void> {
  const file = await open(name, 'r+');
  try {
    await file.writeFile(bytes);
    await file.truncate(bytes.length);
  } finally {
    await file.close();
  }
}

function textOf({ name, bytes, unpack }: Copy): string {
  try {
    return unpack(bytes).toString('latin1');
  } catch {
    throw new InputError(`${name} is damaged. Restore it, or delete it if it is not served.`);
  }
}

/** Undefined if there is no such file. */
export async function readServed(plainName: string): Promise<ServedFile | undefined> {
  const copies: Copy[] = [];
  for (const encoding of ENCODINGS) {
    const name = plainName + encoding.ending;
    const bytes = existsSync(name) && (await readFile(name));
    if (bytes && bytes.length > 0) copies.push({ ...encoding, name, bytes });
  }
  if (copies.length === 0) return undefined;
  const [text, ...others] = copies.map(textOf);
  if (others.some((other) => other !== text)) {
    throw new InputError(
      `${plainName} differs from its compressed copy. Delete the one that is out of date.`,
    );
  }
  async function rewrite(newText: string): Promise<void> {
    if (newText === text) return;
    try {
      for (const { name, pack } of copies)
        await overwrite(name, pack(Buffer.from(newText, 'latin1')));
    } catch (error) {
      await Promise.allSettled(copies.map(({ name, bytes }) => overwrite(name, bytes)));
      throw error;
    }
  }
  return { text, rewrite };
}
