import { randomUUID } from 'node:crypto';
import { mkdir, open, rename, rm } from 'node:fs/promises';
import path from 'node:path';
import type { ByteParts } from '../formats/bytes';

export interface OutputFile {
  readonly path: string;
  readonly parts: ByteParts;
  /** Wait until the disk itself holds it. */
  readonly durable?: boolean;
}

async function writeParts(
  target: string,
  { parts, durable }: OutputFile,
  signal?: AbortSignal,
): Promise<void> {
  await mkdir(path.dirname(target), { recursive: true });
  const file = await open(target, 'wx');
  try {
    for (const part of parts) {
      for (let done = 0; done < part.length;) {
        signal?.throwIfAborted();
        done += (await file.write(part, done, Math.min(part.length - done, 2 ** 28))).bytesWritten;
      }
    }
    if (durable) await file.datasync();
  } finally {
    await file.close();
  }
}

/** The files appear only when all have been written: a fault or a cancel leaves nothing. */
export async function writeWhole(
  files: readonly OutputFile[],
  signal?: AbortSignal,
): Promise<void> {
  const drafts = files.map((file) => path.join(path.dirname(file.path), `.${randomUUID()}.part`));
  try {
    for (const [at, file] of files.entries()) {
      await writeParts(drafts[at], file, signal);
      signal?.throwIfAborted();
    }
    for (const [at, file] of files.entries()) await rename(drafts[at], file.path);
  } catch (error) {
    await Promise.allSettled(drafts.map((draft) => rm(draft)));
    // The user knows the file by its own name.
    const fault = error as NodeJS.ErrnoException;
    const at = drafts.indexOf(fault.path ?? '');
    if (at >= 0) fault.path = files[at].path;
    throw error;
  }
}
