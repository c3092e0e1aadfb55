import { existsSync } from 'node:fs';
import { readdir } from 'node:fs/promises';
import path from 'node:path';
import { InputError } from '../../common/errors';
import { text, type Dataset, type Element } from '../../formats/dicom/dataset';
import { isDicom } from '../../formats/dicom/isDicom';
import { parseDicom, parseDicomStart } from '../../formats/dicom/parse';
import { readWhole } from '../../runtime/readWhole';
import { writeWhole } from '../../runtime/writeWhole';

export interface Instance {
  /** Study, series and instance, as in its address. */
  readonly uids: readonly string[];
  /** Its attributes. Binary ones over `MAX_INLINE_BYTES` have empty `parts`. */
  readonly header: Dataset;
  read(): Promise<Uint8Array>;
}

export class DuplicateError extends InputError {}

const UID_KEYWORDS = ['StudyInstanceUID', 'SeriesInstanceUID', 'SOPInstanceUID'];
const MAX_INLINE_BYTES = 256;
const FIRST_READ_BYTES = 2 ** 16;

function withoutBulk(dataset: Dataset): Dataset {
  const stripBulk = ({ vr, values, parts, frameOffsets }: Element): Element => {
    if (vr === 'SQ') return { vr, values: values.map((item) => withoutBulk(item as Dataset)) };
    if (!parts) return { vr, values };
    const isSmall = !frameOffsets && parts[0]?.length <= MAX_INLINE_BYTES;
    return { vr, values, parts: isSmall ? [new Uint8Array(parts[0])] : [] };
  };
  return Object.fromEntries(
    Object.entries(dataset).map(([tag, element]) => [tag, element && stripBulk(element)]),
  );
}

const fromDisk = (file: string) => (): Promise<Uint8Array> => readWhole(file);

function instanceOf(dataset: Dataset, read: Instance['read']): Instance {
  const header = withoutBulk(dataset);
  const uids = UID_KEYWORDS.map((keyword) => text(header, keyword) ?? '');
  // They become file names and addresses.
  if (!uids.every((uid) => /^\d[\d.]{0,127}$/.test(uid))) {
    throw new InputError('It has no valid study, series and instance UIDs.');
  }
  return { uids, header, read };
}

export function describeInstance(bytes: Uint8Array): Instance {
  if (!isDicom(bytes)) throw new InputError('It is not a DICOM file.');
  return instanceOf(parseDicom(bytes), async () => bytes);
}

/** Reads little more than the header: the pixels are read when asked for. Nothing if it is not DICOM. */
export async function describeFile(
  file: string,
  signal?: AbortSignal,
): Promise<Instance | undefined> {
  for (let length = FIRST_READ_BYTES; ; length *= 8) {
    const start = await readWhole(file, signal, length);
    if (!isDicom(start)) return undefined;
    const dataset = start.length < length ? parseDicom(start) : parseDicomStart(start)?.dataset;
    if (dataset) return instanceOf(dataset, fromDisk(file));
  }
}

/** The files given at the start, and those stored since, which live in `folder`. */
export class Store {
  private readonly instances = new Map<string, Instance>();
  private readonly seenNames = new Set<string>();
  private restoring: Promise<unknown> = Promise.resolve();
  private opened?: { instance: Instance; dataset: Promise<Dataset> };

  constructor(private readonly folder: string) {}

  add(instance: Instance): void {
    const earlier = this.instances.get(instance.uids[2]);
    if (earlier && earlier.uids[0] !== instance.uids[0]) {
      throw new InputError('A file of another study has the same instance UID. Export it again.');
    }
    this.instances.set(instance.uids[2], instance);
  }

  /** Adds what earlier runs and other servers have stored, and gives a warning for each file that cannot be read. */
  restore(): Promise<string[]> {
    const warnings = this.restoring.then(() => this.addNewFiles());
    this.restoring = warnings.catch(() => undefined);
    return warnings;
  }

  private async addNewFiles(): Promise<string[]> {
    const warnings = [];
    const names = existsSync(this.folder) ? await readdir(this.folder) : [];
    for (const name of names.filter(
      (entry) => entry.endsWith('.dcm') && !this.seenNames.has(entry),
    )) {
      this.seenNames.add(name);
      const file = path.join(this.folder, name);
      try {
        const instance = await describeFile(file);
        if (!instance) throw new InputError('It is not a DICOM file.');
        this.add(instance);
      } catch (error) {
        warnings.push(`Left out ${file}: ${(error as Error).message}`);
      }
    }
    return warnings;
  }

  /** Storing the same bytes again is harmless, so a store can be retried. */
  async save(instance: Instance): Promise<void> {
    const bytes = await instance.read();
    const checkSame = async (read?: Instance['read']): Promise<void> => {
      if (read && Buffer.compare(await read(), bytes) !== 0)
        throw new DuplicateError('Another instance is already stored under this UID.');
    };
    await checkSame(this.instances.get(instance.uids[2])?.read);
    const file = path.join(this.folder, `${instance.uids[2]}.dcm`);
    // The disk decides between two uploads at once, whichever servers they reach.
    await writeWhole([{ path: file, parts: [bytes], durable: true, exclusive: true }]).catch(
      (error: NodeJS.ErrnoException) => {
        if (error.code !== 'EEXIST') throw error;
        return checkSame(fromDisk(file));
      },
    );
    this.add({ ...instance, read: fromDisk(file) });
  }

  /** All instances under a study, series or instance; with no UIDs, everything. */
  find(uids: readonly string[]): Instance[] {
    return [...this.instances.values()].filter((instance) =>
      uids.every((uid, level) => uid === instance.uids[level]),
    );
  }

  /** With its binary values. The last one stays open, since viewers ask frame by frame. */
  open(instance: Instance): Promise<Dataset> {
    if (this.opened?.instance !== instance) {
      this.opened = { instance, dataset: instance.read().then(parseDicom) };
      this.opened.dataset.catch(() => (this.opened = undefined));
    }
    return this.opened.dataset;
  }
}
