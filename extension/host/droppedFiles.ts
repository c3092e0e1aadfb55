// Files dropped on the page, also on the host's study list and its page for local DICOM, which can
// do nothing with a recording. This file loads at the viewer's start-up.
import { ROUTE } from '../ids';
import type { Managers } from './ohif';

export interface NamedFile {
  /** Includes the path within a dropped folder. */
  readonly name: string;
  readonly blob: Blob;
}

export const nameFiles = (files: Iterable<File>): NamedFile[] =>
  [...files].map((file) => ({ name: file.webkitRelativePath || file.name, blob: file }));

async function filesUnder(entry: FileSystemEntry): Promise<NamedFile[]> {
  if (entry.isFile) {
    const blob = await new Promise<File>((...callbacks) =>
      (entry as FileSystemFileEntry).file(...callbacks),
    );
    return [{ name: entry.fullPath.slice(1), blob }];
  }
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const files: NamedFile[] = [];
  // A reader gives at most 100 entries a call.
  for (;;) {
    const entries = await new Promise<FileSystemEntry[]>((...callbacks) =>
      reader.readEntries(...callbacks),
    );
    if (entries.length === 0) return files;
    files.push(...(await Promise.all(entries.map(filesUnder))).flat());
  }
}

/** Call during the event: the browser empties its list afterwards. */
export async function droppedFiles({ items, files }: DataTransfer): Promise<NamedFile[]> {
  const entries = [...items].flatMap((item) => item.webkitGetAsEntry() ?? []);
  if (!entries.some(({ isDirectory }) => isDirectory)) return nameFiles(files);
  return (await Promise.all(entries.map(filesUnder))).flat();
}

const isRecording = ({ name }: { readonly name: string }): boolean =>
  /\.(mh[ad]|nrrd|nhdr|nii(\.gz)?|h5|npy|fp|avi|mp4)$/i.test(name);

/** Images are a recording only with a table of poses beside them. */
const holdsRecording = (files: readonly { readonly name: string }[]): boolean =>
  files.some(isRecording) ||
  [/\.(csv|tsv)$/i, /\.(png|jpe?g|bmp)$/i].every((extension) =>
    files.some(({ name }) => extension.test(name)),
  );

const POLL_MS = 100;
let forwardedFiles: readonly NamedFile[] = [];

/** Returns the files that were forwarded to the start page, and clears them. */
export function takeForwardedFiles(): readonly NamedFile[] {
  const files = forwardedFiles;
  forwardedFiles = [];
  return files;
}

/** Sends a recording that is given to the host's own pages on to our start page. */
export function forwardRecordings({ commandsManager, extensionManager }: Managers): void {
  const isLocalPage = (): boolean => /\/local(basic)?\/?$/.test(location.pathname);
  const isStudyList = (): boolean =>
    location.pathname.replace(/\/$/, '') ===
    (extensionManager.appConfig.routerBasename ?? '').replace(/\/$/, '');

  async function forward(
    event: Event,
    files: Promise<NamedFile[]>,
    topLevelFiles: File[],
  ): Promise<void> {
    // A folder's content is known only after the host has had the event, and has begun to read it.
    const isOurs = holdsRecording(topLevelFiles);
    if (isOurs) event.stopImmediatePropagation();
    const found = await files;
    if (!holdsRecording(found)) return;
    while (!isOurs && isLocalPage()) await new Promise((resolve) => setTimeout(resolve, POLL_MS));
    forwardedFiles = found;
    commandsManager.runCommand('navigateHistory', { to: `/${ROUTE}` });
  }

  function onDrag(event: DragEvent): void {
    const { dataTransfer } = event;
    if (!dataTransfer?.types.includes('Files') || !(isLocalPage() || isStudyList())) return;
    event.preventDefault();
    if (event.type === 'drop')
      void forward(event, droppedFiles(dataTransfer), [...dataTransfer.files]);
  }
  function onChosen(event: Event): void {
    const files = [...((event.target as HTMLInputElement).files ?? [])];
    if (isLocalPage()) void forward(event, Promise.resolve(nameFiles(files)), files);
  }
  addEventListener('dragover', onDrag, true);
  addEventListener('drop', onDrag, true);
  addEventListener('change', onChosen, true);
}
