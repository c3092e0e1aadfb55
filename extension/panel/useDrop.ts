import type { DOMAttributes, DragEvent } from 'react';
import { droppedFiles } from '../host/droppedFiles';
import { notify } from '../host/host';
import { openFiles } from '../state/actions/restore';
import { useApp } from './appContext';

/** The handlers by which an element takes files or a folder. */
export function useDrop(): Pick<DOMAttributes<HTMLElement>, 'onDragOver' | 'onDrop'> {
  const [session] = useApp();
  function acceptFiles(event: DragEvent): boolean {
    if (!event.dataTransfer.types.includes('Files')) return false;
    event.preventDefault();
    event.stopPropagation();
    return true;
  }
  return {
    onDragOver: acceptFiles,
    onDrop(event) {
      if (!acceptFiles(event)) return;
      droppedFiles(event.dataTransfer).then(
        (files) => openFiles(session, files),
        () =>
          notify(
            session.host,
            'warning',
            'Not opened',
            'The folder cannot be read. Use Open a folder.',
          ),
      );
    },
  };
}
