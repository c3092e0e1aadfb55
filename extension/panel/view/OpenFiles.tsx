import type { ReactElement } from 'react';
import type { NamedFile } from '../../host/droppedFiles';
import { openSource, withFiles } from '../../state/actions/open';
import { openFiles } from '../../state/actions/restore';
import type { Source } from '../../state/state';
import { useApp } from '../appContext';
import { FileButton } from '../controls';
import { StoredCalibrations } from './calibration/StoredCalibrations';

const MAX_NAMES = 3;

/** A folder is named once, for all its files. */
export function describeSource({ series, files }: Source): string {
  const names = [
    ...new Set([series?.label ?? [], files.map(({ name }) => name.split('/')[0])].flat()),
  ];
  const more = names.length - MAX_NAMES;
  return names.slice(0, MAX_NAMES).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

export function OpenFiles({ primary }: { readonly primary?: boolean }): ReactElement {
  const [session] = useApp();
  const open = (files: NamedFile[]): void => openFiles(session, files);
  return (
    <div className="fus-row">
      <FileButton
        primary={primary}
        title="A recording with its calibration and poses, or a volume"
        onFiles={open}
      >
        Open files…
      </FileButton>
      <FileButton folder title="Open all that a folder holds" onFiles={open}>
        Open a folder…
      </FileButton>
    </div>
  );
}

/** Frames, poses and calibration often lie in different places, so they can be given in turn. */
export function AddFiles(): ReactElement | null {
  const [session, { requested, opened, imported }] = useApp();
  const source = requested ?? (imported && opened);
  if (!source || (source.files.length === 0 && source.series?.kind !== 'cine')) return null;
  return (
    <>
      <StoredCalibrations />
      <FileButton
        title={`Add to ${describeSource(source)}. A file of the same name is replaced`}
        onFiles={(files) => void openSource(session, withFiles(source, files))}
      >
        Add poses or calibration…
      </FileButton>
    </>
  );
}
