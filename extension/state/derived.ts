// What follows from the state. Nothing here is stored.
import { memoize, memoizeLast } from '../../src/common/memo';
import { quantile } from '../../src/common/statistics';
import type { Volume } from '../../src/geometry/grid';
import type { Vec3 } from '../../src/geometry/vector';
import { spreadPointsOf } from '../../src/register/extent';
import type { FixedImage } from '../../src/register/images';
import { sampleValues } from '../../src/register/sampling';
import { sweptCornersMm } from '../../src/sweep/planes';
import { registrationOf } from '../../src/visit/align';
import { unsavedOf } from '../../src/visit/save';
import { withoutCorrections } from '../../src/visit/sweepList';
import {
  EMPTY_VISIT,
  movingSourcesOf,
  ULTRASOUND,
  ultrasoundOutlines,
} from '../../src/visit/visit';
import type { NamedOutline, Ultrasound, Visit, VolumeInputs } from '../../src/visit/visit';
import type { FoundSeries } from '../host/search';
import type { Series } from '../host/studySeries';
import type { GreyWindow } from '../host/viewport';
import { canBeFixed } from './choices';
import type { FourthView, Layout } from './display';
import type { State } from './state';

const VISIT_KEYS = Object.keys(EMPTY_VISIT) as (keyof Visit)[];

const visitFrom = memoizeLast(
  (_owner: object, ...values: unknown[]) =>
    Object.fromEntries(VISIT_KEYS.map((key, at) => [key, values[at]])) as unknown as Visit,
);

/** The visit alone, as one value for as long as it does not change. */
export const visitOf = (state: State): Visit =>
  visitFrom(state.opened ?? state, ...VISIT_KEYS.map((key) => state[key]));

const unsavedIn = memoize(unsavedOf);

/** What closing the ultrasound would lose, in words. */
export const unsavedWorkOf = (state: State): string[] =>
  state.opened ? unsavedIn(visitOf(state)) : [];

const asTracked = memoize(withoutCorrections);

/** The inputs that the displayed volume should have. */
export const shownInputsOf = ({
  recordings,
  sweepList,
  steady,
  options,
  display: { showsUncorrected },
}: State): VolumeInputs => ({
  recordings,
  sweepList: showsUncorrected ? asTracked(sweepList) : sweepList,
  steady: steady && !showsUncorrected,
  options,
});

export const hasCorrections = ({ steady, sweepList }: VolumeInputs): boolean =>
  steady || sweepList.some(({ correction }) => correction);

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
  return needsFrames && state.finished ? 'rendering' : fourthView;
}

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

export const defaultWindowOf = (fixed: FixedImage): GreyWindow =>
  fixed.modality === 'CT' ? SOFT_TISSUE_HU : windowOfData(fixed);

export const fixedWindowOf = ({ display, fixed }: State): GreyWindow | undefined =>
  display.fixedWindow ?? (fixed && defaultWindowOf(fixed));

export function selectedOutline(state: State): NamedOutline | undefined {
  const own = ultrasoundOutlines(state);
  return own.find(({ id }) => id === state.display.selectedOutlineId) ?? own.at(-1);
}

/** The study's other tracked series. Only those in the same frame of reference can be added. */
export function otherSweeps(state: State): { related: Series[]; unrelated: Series[] } {
  const open = movingSourcesOf(state).series.map(({ source }) => source?.seriesInstanceUid);
  const others = state.series.filter(
    ({ kind, instances }) => kind === 'tracked' && !open.includes(instances[0].SeriesInstanceUID),
  );
  const uid = state.imported ? undefined : state.recordings[0]?.sweep.frameOfReferenceUid;
  const related = others.filter(({ instances }) => uid && instances[0].FrameOfReferenceUID === uid);
  return { related, unrelated: others.filter((each) => !related.includes(each)) };
}

/**
 * Likeliest first: CT, MR, ultrasound of other studies, then this study's other sweeps. Within
 * each, the open study, then the newest.
 * Of ultrasound, earlier studies come first, and of those the ones with outlines.
 */
export function fixedCandidates(state: State): FoundSeries[] {
  const ownUid = state.identity.StudyInstanceUID;
  const isOwn = ({ studyUid }: FoundSeries): number => Number(studyUid === ownUid);
  const rank = (series: FoundSeries): number =>
    series.modality === 'US' ? 2 + isOwn(series) : ['CT', 'MR'].indexOf(series.modality);
  const isLater = ({ studyDate = '' }: FoundSeries): number =>
    Number(studyDate > (state.identity.StudyDate ?? studyDate));
  const isOutlined = ({ studyUid }: FoundSeries): number =>
    Number(state.found?.some((each) => each.studyUid === studyUid && each.modality === 'SEG'));
  return (state.found ?? [])
    .filter((series) => canBeFixed(state, series))
    .sort(
      (a, b) =>
        rank(a) - rank(b) ||
        isOwn(b) - isOwn(a) ||
        (a.modality === 'US' && (isLater(a) - isLater(b) || isOutlined(b) - isOutlined(a))) ||
        (b.studyDate ?? '').localeCompare(a.studyDate ?? '') ||
        (b.instanceCount ?? 0) - (a.instanceCount ?? 0),
    );
}

/** Those of the ultrasound, of the fixed image and of other series, but not of the visit's other images. */
export const shownOf = <Item extends { readonly image?: string }>(
  { fixed }: State,
  items: readonly Item[],
): Item[] => items.filter(({ image }) => [undefined, ULTRASOUND, fixed?.id].includes(image));
