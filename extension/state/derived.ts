// What follows from the facts. Nothing here is stored.
import { memoize } from '../../src/common/memo';
import { quantile } from '../../src/common/statistics';
import type { RegisteredImages, RegistrationStatus } from '../../src/formats/dicom/registration';
import { transformPoint, type Affine } from '../../src/geometry/affine';
import type { Grid, Volume } from '../../src/geometry/grid';
import { perAxis, type Vec3 } from '../../src/geometry/vector';
import { spreadPointsOf } from '../../src/register/extent';
import { FIXED_NAMES, sourcesOfVolume } from '../../src/register/images';
import { sampleValues } from '../../src/register/sampling';
import type { ImagePair, MovingImage } from '../../src/register/images';
import { describeRegistration, sharedRegistration } from '../../src/register/registration';
import { statusOf, type Registration } from '../../src/register/registration';
import { sweptCornersMm } from '../../src/sweep/planes';
import type { FoundSeries } from '../host/search';
import { EXTENSION_ID } from '../ids';
import type { Series } from '../host/studySeries';
import type { GreyWindow } from '../host/viewport';
import type { FourthView, Layout } from './display';
import { memoizeLast } from './memoizeLast';
import type { NamedOutline, Opened, OpenFixed, VolumeInputs, State, Ultrasound } from './state';
import { withoutCorrections } from './sweepList';

const volumeInputsFrom = memoizeLast(
  (
    recordings: VolumeInputs['recordings'],
    list: VolumeInputs['sweepList'],
    steady: boolean,
    options: VolumeInputs['options'],
    isUncorrected: boolean,
  ): VolumeInputs => ({
    recordings,
    sweepList: isUncorrected ? withoutCorrections(list) : list,
    steady: steady && !isUncorrected,
    options,
  }),
);

/** The inputs that the displayed volume should have. */
export const volumeInputsOf = (state: State): VolumeInputs =>
  volumeInputsFrom(
    state.recordings,
    state.sweepList,
    state.steady,
    state.options,
    state.display.showsUncorrected,
  );

export const hasCorrections = ({ steady, sweepList }: VolumeInputs): boolean =>
  steady || sweepList.some(({ correction }) => correction);

/** Whether the displayed volume differs from the one that the facts describe. */
export function isStale(state: State): boolean {
  const { ultrasound, opened, display } = state;
  if (opened?.volume) return false;
  const keys = ['recordings', 'sweepList', 'steady', 'options'] as const;
  return display.showsUncorrected || keys.some((key) => ultrasound?.inputs[key] !== state[key]);
}

export const movingOf = memoize(({ sweeps, volume }: Ultrasound): MovingImage =>
  sweeps.length > 0 ? { sweeps } : { volume },
);

export const imagesOf = ({ ultrasound, fixed }: State): ImagePair | undefined =>
  ultrasound && fixed && { moving: movingOf(ultrasound), fixed };

/** The ultrasound as DICOM holds it. An import has no series until it has been written. */
export function movingSourcesOf(state: State & { opened: Opened }): Required<RegisteredImages> {
  const { opened, recordings, written } = state;
  const { identity, frameOfReferenceUid, volume, imported } = opened;
  const sources =
    imported || (volume && !volume.source)
      ? (written.recording?.sources ?? [])
      : [volume ?? [], recordings].flat().map(({ source }) => source);
  return { frameOfReferenceUid, series: sources.map((source) => ({ identity, source })) };
}

const sharedRegistrationOf = memoizeLast((opened: Opened, fixed: OpenFixed) =>
  // A volume that we saved may be in that frame only through a registration that was never checked.
  opened.volume?.record?.trackerToFrame || fixed.record?.trackerToFrame
    ? undefined
    : sharedRegistration({
        moving: { frameOfReferenceUid: opened.frameOfReferenceUid, series: [] },
        fixed: sourcesOfVolume(fixed),
      }),
);

/** Images in one frame of reference are aligned as they come. */
export const registrationOf = ({ registration, opened, fixed }: State): Registration | undefined =>
  fixed && opened && (registration ?? sharedRegistrationOf(opened, fixed));

export const usToFixedOf = (state: State): Affine | undefined => registrationOf(state)?.usToFixed;

/** For the displayed volume. */
export function statusOfAlignment(state: State): RegistrationStatus | undefined {
  const [registration, images] = [registrationOf(state), imagesOf(state)];
  return registration && images && statusOf(registration, images);
}

export function describeAlignment(state: State): string {
  const [registration, status] = [registrationOf(state), statusOfAlignment(state)];
  return registration && status ? describeRegistration(registration, status) : 'Not aligned';
}

export const fixedNameOf = ({ fixed }: State): string => FIXED_NAMES[fixed?.modality ?? 'CT'];

/** Images that are not aligned are never fused. */
export function layoutOf(state: State): Layout {
  const { layout } = state.display;
  if (!state.fixed) return 'ultrasound';
  return layout === 'ultrasound' || registrationOf(state) ? layout : 'apart';
}

export function fourthViewOf(state: State): FourthView {
  const { fourthView } = state.display;
  if (['apart', 'beside'].includes(layoutOf(state))) return 'none';
  const needsFrames = fourthView === 'frames' || fourthView === 'reslice';
  return needsFrames && state.opened?.volume ? 'rendering' : fourthView;
}

export const cornersOfGrid = ({ size, indexToWorld }: Grid): Vec3[] =>
  Array.from({ length: 8 }, (_, n) =>
    transformPoint(
      indexToWorld,
      perAxis((axis) => ((n >> axis) & 1) * (size[axis] - 1)),
    ),
  );

/**
 * Points that outline the ultrasound: the corners of its sweeps, or points spread over a volume.
 */
export const cornersOf = memoize(({ sweeps, volume }: Ultrasound): Vec3[] =>
  sweeps.length > 0 ? sweptCornersMm(sweeps) : spreadPointsOf({ volume }),
);

const SOFT_TISSUE_HU: GreyWindow = { lower: -160, upper: 240 };
/** The fraction of the voxels that saturate to white. */
const SATURATED_FRACTION = 0.008;
/** A narrower window would turn the noise of a nearly black picture into echoes. */
const MIN_WHITE_LEVEL = 48;

export const windowOfData = memoize(({ voxels }: Volume<ArrayLike<number>>): GreyWindow => {
  const values = sampleValues(voxels, 20_000).filter((value) => value > 0);
  const white = values.length > 0 ? quantile(values, 1 - SATURATED_FRACTION) : 255;
  // The lower bound stays 0, because readers recognise fluid by its being black.
  return {
    lower: 0,
    upper: voxels instanceof Uint8Array ? Math.max(white, MIN_WHITE_LEVEL) : white,
  };
});

export const usWindowOf = ({ display, ultrasound }: State): GreyWindow | undefined =>
  display.usWindow ?? (ultrasound && windowOfData(ultrasound.volume));

export const defaultWindowOf = (fixed: OpenFixed): GreyWindow =>
  fixed.modality === 'CT' ? SOFT_TISSUE_HU : windowOfData(fixed);

export const fixedWindowOf = ({ display, fixed }: State): GreyWindow | undefined =>
  display.fixedWindow ?? (fixed && defaultWindowOf(fixed));

export const ultrasoundOutlines = ({ outlines }: State): NamedOutline[] =>
  outlines.filter(({ image }) => image === 'ultrasound');

export function selectedOutline(state: State): NamedOutline | undefined {
  const own = ultrasoundOutlines(state);
  return own.find(({ id }) => id === state.display.selectedOutlineId) ?? own.at(-1);
}

const seriesUidsOf = (state: State): (string | undefined)[] =>
  state.opened
    ? movingSourcesOf({ ...state, opened: state.opened }).series.map(
        ({ source }) => source?.seriesInstanceUid,
      )
    : [];

/** The study's other tracked series. Only those in the same frame of reference can be added. */
export function otherSweeps(state: State): { related: Series[]; unrelated: Series[] } {
  const open = seriesUidsOf(state);
  const others = state.series.filter(
    ({ kind, instances }) => kind === 'tracked' && !open.includes(instances[0].SeriesInstanceUID),
  );
  const uid = state.opened?.imported ? undefined : state.recordings[0]?.sweep.frameOfReferenceUid;
  const related = others.filter(({ instances }) => uid && instances[0].FrameOfReferenceUID === uid);
  return { related, unrelated: others.filter((each) => !related.includes(each)) };
}

/**
 * Likeliest first: CT, MR, then ultrasound of other studies. Within each, the open study, then the
 * newest.
 */
export function fixedCandidates(state: State): FoundSeries[] {
  const ownUid = state.opened?.identity.StudyInstanceUID;
  const rank = ({ modality }: FoundSeries): number => ['CT', 'MR', 'US'].indexOf(modality);
  const isScout = ({ modality, instanceCount }: FoundSeries): boolean =>
    modality === 'CT' && instanceCount === 2;
  // We save the ultrasound as MR slices for planning systems.
  const isOwnExport = ({ modality, manufacturer }: FoundSeries): boolean =>
    modality === 'MR' && manufacturer === EXTENSION_ID;
  const isUsable = (series: FoundSeries): boolean =>
    series.modality === 'US'
      ? series.studyUid !== ownUid
      : rank(series) >= 0 && !isScout(series) && !isOwnExport(series);
  const isOwn = ({ studyUid }: FoundSeries): number => Number(studyUid === ownUid);
  return (state.found ?? [])
    .filter(isUsable)
    .sort(
      (a, b) =>
        rank(a) - rank(b) ||
        isOwn(b) - isOwn(a) ||
        (b.studyDate ?? '').localeCompare(a.studyDate ?? '') ||
        (b.instanceCount ?? 0) - (a.instanceCount ?? 0),
    );
}

/** The facts that Save keeps, each with its name for the user. */
export function savableFacts(state: State): [value: unknown, name: string][] {
  const { registration, calipers, keyImages, recordings, sweepList, steady } = state;
  const entries: [unknown, string][] = [
    [recordings, 'mask and sweeps'],
    [sweepList, 'mask and sweeps'],
    [steady, 'steadying'],
    [registration, 'alignment'],
    ...ultrasoundOutlines(state).map((each): [unknown, string] => [each, each.name]),
    ...calipers.map((each): [unknown, string] => [each.image && each, 'measurements']),
    ...keyImages.map((each): [unknown, string] => [each, 'key images']),
  ];
  return entries.filter(([value]) => value && state.opened);
}

/** What closing the ultrasound would lose, in words. */
export const unsavedOf = (state: State): string[] => [
  ...new Set(
    savableFacts(state).flatMap(([value, name]) => (state.savedFacts.has(value) ? [] : name)),
  ),
];
