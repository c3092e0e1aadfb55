// Opening the study's ultrasound, or files.
import type { BlobFile } from '../../../src/blobs/blobTasks';
import { codeOf } from '../../../src/common/errors';
import { isHiddenFile } from '../../../src/formats/common/inputFile';
import { optionRequestOf } from '../../../src/formats/values/readOptions';
import type { Volume } from '../../../src/geometry/grid';
import { filingOf, newVisit } from '../../../src/visit/open';
import { asOpened } from '../../../src/visit/save';
import { isMadeFrom, onImage, type Ultrasound, type Visit } from '../../../src/visit/visit';
import { partOf, type Job } from '../../../src/workers/job';
import { prepareGraphics } from '../../host/graphics';
import { clearUndoHistory } from '../../host/history';
import type { Series } from '../../host/studySeries';
import { shownInputsOf, visitOf } from '../derived';
import { fetchFiles, readSeriesOrCine, readUltrasoundOrCine } from '../readSeries';
import type { Session } from '../session';
import { buildOnArrival, confirmed, ultrasoundToShow } from '../showUltrasound';
import type { Source, State } from '../state';
import { declined, run, stop } from './activity';
import { mayDiscard, set } from './change';
import { showTab } from './display';

/** A visit, or a cine about which the user must be asked first. */
type Outcome = Visit | NonNullable<Source['cine']>;

/** Painting every plane would take a core from the reconstruction. */
const PLANE_INTERVAL_MS = 400;

/** Shows its planes as they are reconstructed, unless another ultrasound is on screen. */
async function loadSeries(session: Session, series: Series, job: Job): Promise<Outcome> {
  const { host, store } = session;
  const [{ study }, options] = [store.getState(), { method: host.site.method }];
  let shownMs = -Infinity;
  function onPlane(firstPlane: Volume): void {
    const isDue = performance.now() >= shownMs + PLANE_INTERVAL_MS;
    if (!isDue || job.signal?.aborted || store.getState().ultrasound) return;
    shownMs = performance.now();
    set(session, { firstPlane });
  }
  let early: Promise<Ultrasound | undefined> | undefined;
  const read = await readSeriesOrCine(host, series, job, (arriving) => {
    // Throws for another patient, of whom nothing may be shown.
    filingOf({ recordings: [arriving.recording] }, study);
    prepareGraphics(host);
    early = buildOnArrival(host, arriving, options, job, onPlane);
  });
  if (read.cine) return read.cine;
  const visit = newVisit(read, { study, options });
  return { ...visit, ultrasound: visit.ultrasound ?? confirmed(await early, visit) };
}

async function readSource(session: Session, source: Source, job: Job): Promise<Outcome> {
  const { series, files, options } = source;
  const { host, store } = session;
  // A series that needed an answer is saved as it was read, like an import.
  if (series && files.length === 0 && !options) return loadSeries(session, series, job);
  const cine = series ? await fetchFiles(host, series, partOf(job, 0, 0.9)) : [];
  const imported = { files: [...cine, ...files], options };
  const read = await readUltrasoundOrCine(imported, partOf(job, series ? 0.9 : 0, 1));
  const { study } = store.getState();
  return read.cine ?? newVisit(read, { study, imported, options: { method: host.site.method } });
}

/** Drops all work on the visit before. Calipers on other series are no part of that, and stay. */
export function replaceVisit(
  session: Session,
  visit: Visit,
  more: Pick<State, 'opened'> & Partial<State>,
): void {
  const { host, store } = session;
  stop(session, 'reconstruct', 'sweeps', 'align', 'outline', 'save', 'download');
  clearUndoHistory(host);
  const { display, calipers } = { ...store.getState(), ...more };
  // An untracked cine was shown only because the study had no sweep.
  const wasCine = typeof display.fourthView === 'object' && display.fourthView.kind === 'cine';
  set(session, {
    ...visit,
    calipers: [...visit.calipers, ...calipers.filter(({ image }) => !image)],
    ...{ requested: undefined, firstPlane: undefined, lastResult: undefined, givenUp: undefined },
    ...{ hasDownloaded: false, notes: [], ...more },
    display: {
      ...display,
      fourthView: wasCine ? 'frames' : display.fourthView,
      focus: { image: 'both' },
      usWindow: undefined,
      crosshairsMm: undefined,
      frameIndex: undefined,
      showsUncorrected: false,
      isPlaying: false,
      tool: undefined,
    },
  });
}

/** The fixed image stays open, with what lies on it. */
function withFixedOf({ fixed, outlines, calipers }: State, visit: Visit): Visit {
  if (!fixed) return visit;
  const onFixed = { outlines: onImage(outlines, fixed.id), calipers: onImage(calipers, fixed.id) };
  return { ...visit, fixed, images: [fixed], ...onFixed };
}

export function showOpened(session: Session, visit: Visit, opened: Source): void {
  replaceVisit(session, asOpened(withFixedOf(session.store.getState(), visit)), { opened });
}

const holdsNoImages = (error: unknown): boolean =>
  ['NO_ULTRASOUND', 'NO_IMAGES'].includes(codeOf(error) ?? '');

/**
 * What is open stays, with all work on it, until the new ultrasound has been read. If the files hold
 * no images, they are added to `earlier`.
 */
export async function openSource(session: Session, given: Source, earlier?: Source): Promise<void> {
  const source = { ...given, cine: undefined };
  const [first] = source.files;
  // What the user gave up for an import is not asked about again when files are added to it.
  if (!first || first !== session.store.getState().requested?.files[0])
    set(session, { givenUp: undefined });
  if (!(await mayDiscard(session))) return;
  set(session, { requested: source, optionRequest: undefined, firstPlane: undefined });
  stop(session, 'restore');
  async function read(job: Job): Promise<Outcome> {
    const outcome = await readSource(session, source, job).catch((error) => {
      job.signal?.throwIfAborted();
      set(session, { optionRequest: optionRequestOf(error) });
      if (!earlier || !holdsNoImages(error)) throw error;
      void openSource(session, withFiles(earlier, source.files));
      throw declined();
    });
    job.signal?.throwIfAborted();
    // Throws for another patient, of whom nothing may be shown.
    if ('read' in outcome) filingOf({ recordings: [outcome.read] }, session.store.getState().study);
    if (await mayDiscard(session)) return outcome;
    throw declined();
  }
  run(session, 'open', first ? 'Reading the recording' : 'Loading the sweep', read, (outcome) => {
    if (!('read' in outcome)) return showOpened(session, outcome, source);
    set(session, { requested: { ...source, cine: outcome } });
    showTab(session, 'View');
  });
}

/** The source that more files can be added to: the one that did not open, or else an open import. */
export function incompleteSourceOf({ requested, opened, imported }: State): Source | undefined {
  const source = requested ?? (imported && opened);
  return source && (source.files.length > 0 || source.series?.kind === 'cine') ? source : undefined;
}

const areSideFiles = (files: readonly BlobFile[]): boolean =>
  files.length > 0 && files.every(({ name }) => /\.(xml|txt|csv|tsv|tfm|json)$/i.test(name));

/** Images start a new recording. A calibration or poses alone go with the last one, in either order. */
export function openRecordingFiles(session: Session, files: readonly BlobFile[]): void {
  const earlier = incompleteSourceOf(session.store.getState());
  if (earlier && (areSideFiles(files) || (!earlier.series && areSideFiles(earlier.files))))
    void openSource(session, withFiles(earlier, files));
  else void openSource(session, withFiles({ files: [] }, files), earlier);
}

export const openSeries = (session: Session, series: Series): void =>
  void openSource(session, { series, files: [] });

/**
 * Adds files, except the operating system's hidden ones. Each replaces an earlier one of its name,
 * and a config replaces an earlier config.
 */
export function withFiles(source: Source, chosen: readonly BlobFile[]): Source {
  const added = chosen.filter(({ name }) => !isHiddenFile(name.replace(/.*\//, '')));
  const keyOf = ({ name }: BlobFile): string => (/\.xml$/i.test(name) ? 'config' : name);
  const keys = new Set(added.map(keyOf));
  const files = [...source.files.filter((file) => !keys.has(keyOf(file))), ...added];
  return { ...source, files, options: source.options && { ...source.options, cine: undefined } };
}

/** Gives up what was asked for, with any message about it. What is open stays. */
export function dismissRequest(session: Session): void {
  stop(session, 'open');
  set(session, { requested: undefined, optionRequest: undefined, firstPlane: undefined });
}

export function dismissOptionRequest(session: Session): void {
  set(session, { optionRequest: undefined });
}

/** Reconstructs the volume if its inputs have changed. */
export function rebuildUltrasound(session: Session): void {
  const { host, store } = session;
  const [inputs, visit] = [shownInputsOf(store.getState()), visitOf(store.getState())];
  const { ultrasound } = visit;
  if (inputs.recordings.length === 0 || isMadeFrom(ultrasound, inputs))
    return stop(session, 'reconstruct');
  run(
    session,
    'reconstruct',
    'Reconstructing',
    async (job) => {
      // Yields first, because applying the change and planning the volume in one task would block
      // the page.
      await new Promise((resolve) => setTimeout(resolve));
      job.signal.throwIfAborted();
      const onPlane = (firstPlane: Volume): unknown =>
        job.signal.aborted || store.getState().firstPlane || set(session, { firstPlane });
      return ultrasoundToShow(host, { ...visit, ...inputs }, job, ultrasound ? undefined : onPlane);
    },
    (built) => {
      // A running search and the last result apply only to the previous sweeps.
      const isSame = built.sweeps === ultrasound?.sweeps;
      if (ultrasound && !isSame) stop(session, 'align');
      stop(session, 'outline');
      set(session, { ultrasound: built, ...(!isSame && { lastResult: undefined }) });
    },
  );
}
