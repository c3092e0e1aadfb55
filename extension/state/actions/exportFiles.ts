// Results as plain files, as key images and as text.
import { STATUS_PREFIXES } from '../../../src/formats/dicom/registration';
import type { KeyImage } from '../../../src/formats/values/report';
import { writeMatrixText } from '../../../src/formats/tables/matrixText';
import { moveVolume } from '../../../src/geometry/grid';
import { moveSurface } from '../../../src/geometry/surface';
import { reportText } from '../../../src/measure/reportText';
import type { FileRequest } from '../../../src/measure/resultFiles';
import { writeFileTask } from '../../../src/measure/resultTasks';
import { runInWorker, type Job } from '../../../src/workers/job';
import { download } from '../../host/download';
import { earlierOf, placedStructures, type SaveState } from '../derivations';
import { describeAlignment, fixedNameOf, ultrasoundOutlines } from '../derived';
import { placementOf } from '../placement';
import type { Session } from '../session';
import type { NamedCaliper, State } from '../state';
import { run } from './activity';
import { commit } from './change';
import { confirmAlignment, currentSaveState } from './save';

export type FileKind = Exclude<FileRequest['kind'], 'zip'> | 'flow' | 'matrix';

/** Each says which image it lies on, where that is not the ultrasound. */
function namedCalipers(state: State): NamedCaliper[] {
  return state.calipers.flatMap((caliper) => {
    const { image, hostText = '', name, tool } = caliper;
    if (image === 'ultrasound') return caliper;
    // Only the host knows whether another series is calibrated.
    if (!image && !hostText.includes('mm')) return [];
    return {
      ...caliper,
      name: `${name || tool} on ${image ? fixedNameOf(state) : 'another series'}`,
    };
  });
}

function requestFor(
  kind: Exclude<FileKind, 'matrix'>,
  work: SaveState,
  extension: string,
): FileRequest {
  const { usToFrame } = work.placement;
  const { volume: own, flow = own } = work.ultrasound;
  const volume = moveVolume(kind === 'flow' ? flow : own, usToFrame);
  const [outlines, structures] = [ultrasoundOutlines(work), placedStructures(work)];
  switch (kind) {
    case 'volume':
    case 'flow':
      return { kind: 'volume', ending: extension, volume };
    case 'mask':
      return { kind, ending: extension, grid: volume.grid, structures };
    case 'surface':
      return { kind, surfaces: outlines.map(({ surface }) => moveSurface(surface, usToFrame)) };
    case 'table':
      return {
        kind,
        structures: structures.map((each, at) => ({ ...each, metrics: outlines[at].metrics })),
        calipers: namedCalipers(work),
        identity: work.opened.identity,
      };
  }
}

/** These formats cannot name their coordinate frame, so the file name does. It names no patient. */
function fileNameOf(
  kind: FileKind,
  { placement: { status }, fixed }: SaveState,
  extension: string,
): string {
  if (kind === 'table') return 'measurements.csv';
  const frame = status ? (fixed?.modality === 'US' ? 'prior' : fixed?.modality) : 'tracker';
  const statusSuffix = status && STATUS_PREFIXES[status].replace(/(\w+) (\w+): /, '-$1-$2');
  const extensions: Partial<Record<FileKind, string>> = { surface: '.stl', matrix: '.txt' };
  return `ultrasound-${kind}-${frame?.toLowerCase()}-coordinates${statusSuffix ?? ''}${extensions[kind] ?? extension}`;
}

export function downloadFile(session: Session, kind: FileKind, extension: string): void {
  async function write(job: Job): Promise<void> {
    const state = currentSaveState(session);
    const inFixedCoordinates = kind === 'matrix' || state.saveOptions.inFixedCoordinates;
    const options = { saveOptions: { ...state.saveOptions, inFixedCoordinates } };
    const work = { ...state, placement: placementOf({ ...state, ...options }, 'plain') };
    const { status, usToFrame, words } = work.placement;
    await confirmAlignment(session, kind === 'table' ? undefined : status);
    const comment = `${STATUS_PREFIXES[status ?? 'trusted']}From the ultrasound's millimetres. ${words}`;
    const blob =
      kind === 'matrix'
        ? new Blob([writeMatrixText(usToFrame, comment).slice()])
        : await runInWorker(writeFileTask, requestFor(kind, work, extension), job);
    download(blob, fileNameOf(kind, work, extension));
  }
  run(session, 'save', 'Writing', write);
}

export function reportTextOf(state: State): string {
  const outlines = ultrasoundOutlines(state).map((each) => ({ ...each, earlier: earlierOf(each) }));
  const isCompared = outlines.some(({ earlier }) => earlier);
  const notes = isCompared ? [`${describeAlignment(state)}.`] : [];
  return reportText({ outlines, calipers: namedCalipers(state), notes });
}

export function setKeyImages(session: Session, keyImages: readonly KeyImage[]): void {
  commit(session, { keyImages });
}
