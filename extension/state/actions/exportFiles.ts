// Results as plain files and as key images.
import { STATUS_PREFIXES } from '../../../src/formats/dicom/registration';
import { writeMatrixText } from '../../../src/formats/tables/matrixText';
import type { KeyImage } from '../../../src/formats/values/report';
import { moveVolume } from '../../../src/geometry/grid';
import { moveSurface } from '../../../src/geometry/surface';
import { doubtsOf, isApproximate, volumeNoteOf } from '../../../src/visit/doubts';
import { findingsOf, findingsPageOf, reportedCalipers } from '../../../src/visit/findings';
import {
  placementIn,
  placementOf,
  structuresIn,
  type Placement,
} from '../../../src/visit/placement';
import { writeFileTask } from '../../../src/visit/tasks';
import { ultrasoundOutlines, type ReconstructedVisit } from '../../../src/visit/visit';
import type { FileRequest } from '../../../src/visit/writers';
import { runInWorker, type Job } from '../../../src/workers/job';
import { download } from '../../host/download';
import type { Session } from '../session';
import { run } from './activity';
import { commit } from './change';
import { confirmAlignment, confirmPatient, visitToSave } from './save';

export type FileKind = Exclude<FileRequest['kind'], 'zip'> | 'flow' | 'matrix';

function requestFor(
  kind: Exclude<FileKind, 'matrix'>,
  visit: ReconstructedVisit,
  placement: Placement,
  ending: string,
  onFixedGrid: boolean,
): FileRequest {
  const grid = onFixedGrid ? placement.image?.grid : undefined;
  const { volume: echo, flow = echo } = visit.ultrasound;
  const volume = moveVolume(kind === 'flow' ? flow : echo, placement.usToFrame);
  const [outlines, structures] = [ultrasoundOutlines(visit), structuresIn(visit, placement)];
  switch (kind) {
    case 'volume':
    case 'flow':
      return { kind: 'volume', ending, grid, volume, note: volumeNoteOf(visit) };
    case 'mask':
      return { kind, ending, grid: grid ?? volume.grid, structures, note: volumeNoteOf(visit) };
    case 'surface':
      return {
        kind,
        surfaces: outlines.map(({ surface }) => moveSurface(surface, placement.usToFrame)),
      };
    case 'findings':
      return { kind, page: findingsPageOf(visit) };
    case 'table':
      return {
        kind,
        findings: findingsOf(visit).map((each) => ({
          ...each,
          warnings: [...each.warnings, ...doubtsOf(visit)],
        })),
        calipers: reportedCalipers(visit),
        identity: visit.identity,
      };
  }
}

const STATUS_SUFFIXES = { trusted: '', unchecked: '-NOT-CHECKED', untrusted: '-NOT-TRUSTED' };
const FRAME_NAMES = { CT: 'ct', MR: 'mr', US: 'prior' };
const ENDINGS: Partial<Record<FileKind, string>> = { surface: '.stl', matrix: '.txt' };

/** These formats cannot name their coordinate frame, so the file name does. It names no patient. */
function fileNameOf(
  kind: FileKind,
  { image, status }: Placement,
  ending: string,
  isCine: boolean,
): string {
  if (kind === 'table') return 'measurements.csv';
  if (kind === 'findings') return 'findings.html';
  const frame = image ? FRAME_NAMES[image.modality] : 'tracker';
  return `ultrasound-${kind}-${frame}-coordinates${isCine ? '-APPROXIMATE' : ''}${STATUS_SUFFIXES[status ?? 'trusted']}${ENDINGS[kind] ?? ending}`;
}

export function downloadFile(
  session: Session,
  kind: FileKind,
  ending: string,
  onFixedGrid = false,
): void {
  async function write(job: Job): Promise<void> {
    const visit = visitToSave(session);
    const placement =
      kind === 'matrix' ? placementIn(visit, visit.fixed) : placementOf(visit, 'plain');
    const { status, usToFrame, words } = placement;
    const namesPatient = kind === 'table' || kind === 'findings';
    await (namesPatient ? confirmPatient(session) : confirmAlignment(session, placement));
    const comment = `${STATUS_PREFIXES[status ?? 'trusted']}From the ultrasound's millimetres. ${words}`;
    const blob =
      kind === 'matrix'
        ? new Blob([writeMatrixText(usToFrame, comment).slice()])
        : await runInWorker(
            writeFileTask,
            requestFor(kind, visit, placement, ending, onFixedGrid),
            job,
          );
    download(blob, fileNameOf(kind, placement, ending, isApproximate(visit)));
  }
  run(session, 'download', 'Writing', write);
}

export function setKeyImages(session: Session, keyImages: readonly KeyImage[]): void {
  commit(session, { keyImages });
}
