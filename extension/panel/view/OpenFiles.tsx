import type { ReactElement } from 'react';
import type { NamedFile } from '../../host/droppedFiles';
import { t } from '../../host/translation';
import { incompleteSourceOf, openSource, withFiles } from '../../state/actions/open';
import { openFiles } from '../../state/actions/restore';
import type { Source } from '../../state/state';
import { useApp } from '../appContext';
import { Button, FileButton } from '../controls';
import { StoredCalibrations } from './calibration/StoredCalibrations';

const MAX_NAMES = 3;
/** More are the frames of a recording. */
const MAX_LISTED = 8;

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

/** A folder goes as a whole. */
function FileList({ source }: { readonly source: Source }): ReactElement | null {
  const [session] = useApp();
  const nameOf = ({ name }: NamedFile): string => name.split('/')[0];
  const names = [...new Set(source.files.map(nameOf))];
  if (names.length + Number(Boolean(source.series)) < 2 || names.length > MAX_LISTED) return null;
  function remove(name: string): void {
    const files = source.files.filter((file) => nameOf(file) !== name);
    void openSource(session, { ...source, files });
  }
  return (
    <ul aria-label={t('Files')}>
      {names.map((name) => (
        <li key={name} className="fus-row">
          <p className="fus-note">{name}</p>
          <Button link aria-label={`${t('Remove')} ${name}`} onClick={() => remove(name)}>
            Remove
          </Button>
        </li>
      ))}
    </ul>
  );
}

/** Frames, poses and calibration often lie in different places, so they can be given in turn. */
export function AddFiles(): ReactElement | null {
  const [session, state] = useApp();
  const source = incompleteSourceOf(state);
  if (!source) return null;
  return (
    <>
      <StoredCalibrations />
      <FileButton
        title={`Add to ${describeSource(source)}. A config, or a file of the same name, is replaced`}
        onFiles={(files) => void openSource(session, withFiles(source, files))}
      >
        Add poses or calibration…
      </FileButton>
      <FileList source={source} />
    </>
  );
}
