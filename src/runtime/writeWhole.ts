import { mkdir, open, rename, rm, type FileHandle } from 'node:fs/promises';
import path from 'node:path';
import type { FileRange } from '../common/fileRange';
import type { ByteParts } from '../formats/common/bytes';

export interface OutputFile {
  readonly path: string;
  readonly parts: ByteParts;
  /** Wait until the disk itself holds it. */
  readonly durable?: boolean;
}

const MAX_BYTES_A_WRITE = 2 ** 28;

/** A hidden file beside its target, written in any order, which `writeWhole` puts in place. */
export class Draft {
  private readonly hidden: string;
  private file?: FileHandle;
  private writing: Promise<void> = Promise.resolve();

  constructor(
    readonly path: string,
    private readonly signal?: AbortSignal,
  ) {
    this.hidden = hiddenNameBeside(path);
  }

  /** Returns at once; `close` reports any failure. The bytes must not change until then. */
  write(bytes: Uint8Array, position: number): void {
    this.writing = this.writing.then(async () => {
      const file = await this.open();
      for (let done = 0; done < bytes.length;) {
        this.signal?.throwIfAborted();
        const length = Math.min(bytes.length - done, MAX_BYTES_A_WRITE);
        done += (await file.write(bytes, done, length, position + done)).bytesWritten;
      }
    });
    this.writing.catch(() => undefined);
  }

  /** Extends the file with zeros, which any thread may then write over until `close`. */
  reserve(offset: number, length: number): Promise<FileRange> {
    return this.naming(async () => {
      await this.writing;
      const file = await this.open();
      await file.truncate(offset + length);
      return { descriptor: file.fd, offset, length };
    });
  }

  async close(durable?: boolean): Promise<void> {
    await this.naming(async () => {
      await this.writing;
      const file = await this.open();
      if (durable) await file.datasync();
      await file.close();
    });
  }

  publish(): Promise<void> {
    return this.naming(() => rename(this.hidden, this.path));
  }

  /** Leaves nothing behind, unless the file has been published. */
  async discard(): Promise<void> {
    await this.writing.catch(() => undefined);
    await this.file?.close().catch(() => undefined);
    await rm(this.hidden).catch(() => undefined);
  }

  private async open(): Promise<FileHandle> {
    if (!this.file) await mkdir(path.dirname(this.hidden), { recursive: true });
    return (this.file ??= await open(this.hidden, 'wx+'));
  }

  /** The user knows the file by its own name. */
  private naming<Result>(work: () => Promise<Result>): Promise<Result> {
    return work().catch((error: NodeJS.ErrnoException) => {
      if (error.path === this.hidden) error.path = this.path;
      throw error;
    });
  }
}

/** It is opened only if it does not exist, so the name need not be unguessable. */
const hiddenNameBeside = (target: string): string =>
  path.join(path.dirname(target), `.${process.pid}-${Math.random().toString(36).slice(2)}.part`);

/** The files appear only when all have been written: a fault or a cancel leaves nothing. */
export async function writeWhole(
  files: readonly (OutputFile | Draft)[],
  signal?: AbortSignal,
): Promise<void> {
  const drafts = files.map((file) => (file instanceof Draft ? file : new Draft(file.path, signal)));
  try {
    for (const [at, file] of files.entries()) {
      const { parts, durable }: Partial<OutputFile> = file;
      let position = 0;
      for (const part of parts ?? []) {
        drafts[at].write(part, position);
        position += part.length;
      }
      await drafts[at].close(durable);
      signal?.throwIfAborted();
    }
    for (const draft of drafts) await draft.publish();
  } catch (error) {
    await Promise.all(drafts.map((draft) => draft.discard()));
    throw error;
  }
}
