import { constants, existsSync } from 'node:fs';
import {
  chmod,
  copyFile,
  link,
  mkdir,
  open,
  realpath,
  rename,
  rm,
  stat,
  type FileHandle,
} from 'node:fs/promises';
import path from 'node:path';
import { InputError } from '../common/errors';
import type { FileRange } from '../common/fileRange';
import type { ByteParts } from '../formats/common/bytes';
import { hiddenNameBeside, removeLeftovers } from './leftovers';

export interface OutputFile {
  readonly path: string;
  readonly parts: ByteParts;
  /** Wait until the disk itself holds it. */
  readonly durable?: boolean;
  /** Fail with EEXIST rather than replace a file, even one that appears at the same moment. */
  readonly exclusive?: boolean;
  /** The new or empty folder that it lies in, which appears with all its files or not at all. */
  readonly folder?: string;
}

const MAX_BYTES_A_WRITE = 2 ** 28;

/** A hidden file beside its target, written in any order, which `writeWhole` puts in place. */
export class Draft {
  private file?: FileHandle;
  private writing: Promise<void> = Promise.resolve();

  constructor(
    readonly path: string,
    private readonly signal?: AbortSignal,
    private readonly hidden = hiddenNameBeside(path),
  ) {}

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

  publish(exclusive?: boolean): Promise<void> {
    return this.naming(async () => {
      if (!exclusive) return rename(this.hidden, this.path);
      await link(this.hidden, this.path).catch((error: NodeJS.ErrnoException) => {
        if (error.code === 'EEXIST') throw error;
        // Disks such as exFAT have no links.
        return copyFile(this.hidden, this.path, constants.COPYFILE_EXCL);
      });
      await rm(this.hidden);
    });
  }

  /** Leaves nothing behind, unless the file has been published. */
  async discard(): Promise<void> {
    await this.writing.catch(() => undefined);
    await this.file?.close().catch(() => undefined);
    await rm(this.hidden).catch(() => undefined);
  }

  /** A file that replaces another has its rights from the first byte on. */
  private async open(): Promise<FileHandle> {
    if (this.file) return this.file;
    await mkdir(path.dirname(this.hidden), { recursive: true });
    const replaced = await stat(this.path).catch(() => undefined);
    this.file = await open(this.hidden, 'wx+', replaced && 0o600);
    if (replaced) {
      // Only some users may give a file away, and some disks know no rights.
      await this.file.chown(replaced.uid, replaced.gid).catch(() => undefined);
      await this.file.chmod(replaced.mode & 0o777).catch(() => undefined);
    }
    return this.file;
  }

  /** The user knows the file by its own name. */
  private naming<Result>(work: () => Promise<Result>): Promise<Result> {
    return work().catch((error: NodeJS.ErrnoException) => {
      if (error.path === this.hidden) error.path = this.path;
      throw error;
    });
  }
}

interface FolderDraft {
  /** As the user named it. */
  readonly name: string;
  readonly target: string;
  readonly hidden: string;
}

async function startFolder(name: string): Promise<FolderDraft> {
  const exists = existsSync(name);
  const target = exists ? await realpath(name) : path.resolve(name);
  const hidden = hiddenNameBeside(target);
  await mkdir(hidden, { recursive: true }).catch((error: NodeJS.ErrnoException) => {
    throw Object.assign(error, { path: path.dirname(target) });
  });
  if (exists) await chmod(hidden, (await stat(target)).mode);
  return { name, target, hidden };
}

/** One rename, which fails if the folder has been given any file in the meantime. */
const publishFolder = ({ name, target, hidden }: FolderDraft): Promise<void> =>
  rename(hidden, target).catch((cause: NodeJS.ErrnoException) => {
    if (!/^(ENOTEMPTY|EEXIST)$/.test(cause.code ?? '')) throw Object.assign(cause, { path: name });
    throw new InputError(
      `${name} has been given other files in the meantime, so nothing was written. Name another folder.`,
      { cause },
    );
  });

/** Where a file is written if it lies in one of the folders. */
function pathInDraft(file: string, folders: readonly FolderDraft[]): string | undefined {
  const folder = folders.find(({ name }) =>
    path.resolve(file).startsWith(path.resolve(name) + path.sep),
  );
  return folder && path.join(folder.hidden, path.relative(folder.name, file));
}

/** The files appear only when all have been written: a fault or a cancel leaves nothing. */
export async function writeWhole(
  files: readonly (OutputFile | Draft)[],
  signal?: AbortSignal,
): Promise<void> {
  const settings: readonly Partial<OutputFile>[] = files;
  const folderNames = new Set(settings.flatMap(({ folder }) => folder ?? []));
  const parents = [...folderNames, ...files.map((file) => file.path)].map((name) =>
    path.dirname(name),
  );
  for (const parent of new Set(parents)) removeLeftovers(parent);
  const [folders, drafts]: [FolderDraft[], Draft[]] = [[], []];
  try {
    for (const name of folderNames) folders.push(await startFolder(name));
    const inDrafts = files.map((file) =>
      file instanceof Draft ? undefined : pathInDraft(file.path, folders),
    );
    for (const [at, file] of files.entries()) {
      const draft = file instanceof Draft ? file : new Draft(file.path, signal, inDrafts[at]);
      drafts.push(draft);
      let position = 0;
      for (const part of settings[at].parts ?? []) {
        draft.write(part, position);
        position += part.length;
      }
      await draft.close(settings[at].durable);
      signal?.throwIfAborted();
    }
    for (const folder of folders) await publishFolder(folder);
    for (const [at, draft] of drafts.entries())
      if (!inDrafts[at]) await draft.publish(settings[at].exclusive);
  } catch (error) {
    await Promise.all(drafts.map((draft) => draft.discard()));
    for (const { hidden } of folders) await rm(hidden, { recursive: true, force: true });
    throw error;
  }
}
