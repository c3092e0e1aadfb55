import { droppedFiles, type NamedFile } from './droppedFiles';
import { notify, type Host } from './host';

/** Takes files or a folder that are dropped anywhere on the page, until the mode is left. */
export function onFilesDropped(host: Host, open: (files: NamedFile[]) => void): void {
  function onDrag(event: DragEvent): void {
    if (!event.dataTransfer?.types.includes('Files')) return;
    event.preventDefault();
    event.stopPropagation();
    if (event.type !== 'drop') return;
    droppedFiles(event.dataTransfer).then(open, () =>
      notify(host, 'warning', 'Not opened', 'The folder cannot be read. Use Open a folder.'),
    );
  }
  for (const type of ['dragover', 'drop'] as const)
    addEventListener(type, onDrag, { capture: true, signal: host.closed });
}
