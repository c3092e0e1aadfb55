import type { ReactElement } from 'react';
import type { Pool } from '../../src/workers/pool';
import { FileButton } from '../panel/controls';
import { Lag } from './Lag';
import { withFiles, type Source } from './open';

const NAMES_SHOWN = 3;

/** A folder is named once, for all its files. */
export function describeSource({ series, files }: Source): string {
  const names = [
    ...new Set([series?.label ?? [], files.map(({ name }) => name.split('/')[0])].flat()),
  ];
  const more = names.length - NAMES_SHOWN;
  return names.slice(0, NAMES_SHOWN).join(', ') + (more > 0 ? ` and ${more} more` : '');
}

interface Props {
  readonly pool: Pool;
  /** What further files would join. */
  readonly source?: Source;
  readonly hasOpened: boolean;
  readonly isNeeded: boolean;
  readonly onOpen: (source: Source) => void;
}

/** Frames, poses and calibration often lie in different places, so they can be given in turn. */
export function Import({ pool, source, hasOpened, isNeeded, onOpen }: Props): ReactElement {
  const start = (...chosen: File[]): void => onOpen(withFiles({ files: [] }, chosen));
  const hasFiles = Boolean(source?.files.length);
  const canAdd = source && (hasFiles || (!hasOpened && source.series?.kind === 'cine'));
  return (
    <>
      {hasFiles && source && <Lag key={source.lagMs} pool={pool} source={source} onOpen={onOpen} />}
      {canAdd && (
        <FileButton
          multiple
          title={`Add to ${describeSource(source)}. A file of the same name is replaced`}
          onFile={(...chosen) => onOpen(withFiles(source, chosen))}
        >
          Add poses or calibration…
        </FileButton>
      )}
      <div className="fus-row">
        <FileButton
          multiple
          primary={isNeeded}
          title="A PLUS sequence with its config, tracked DICOM, or images with a pose table and a calibration"
          onFile={start}
        >
          Import a recording…
        </FileButton>
        <FileButton folder title="Import all that a folder holds" onFile={start}>
          Folder…
        </FileButton>
      </div>
    </>
  );
}
