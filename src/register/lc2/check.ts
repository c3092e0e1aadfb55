// Checks a registration with LC2, a similarity measure that the search does not use.
import { normal, seededRandom } from '../../common/random';
import { compose, invert, transformPoint, translation, type Affine } from '../../geometry/affine';
import { scale, type Vec3 } from '../../geometry/vector';
import { movedBy } from '../descriptors/bfgs';
import type { Field, FixedCrop } from '../field';
import type { Slice } from '../frames';
import type { Extent, MovingPart } from '../moving';
import type { Candidate } from '../optimise';
import { resampleField } from '../resampleField';
import { maximise } from '../simplex';
import { createLc2 } from './lc2';
import { cubesOf, packPatches, squaresOf, type Patch } from './patches';

export interface Lc2Input {
  /** Resampled to its spacing. */
  readonly fixed: FixedCrop;
  /** Against a CT, where the beam's direction matters most: frames and reslices. Otherwise volumes. */
  readonly moving:
    { readonly slices: readonly Slice[] } | { readonly parts: readonly MovingPart[] };
  readonly extent: Extent;
  readonly pose: Affine;
}

export interface Lc2Result {
  /** The nearest maximum. */
  readonly pose: Affine;
  readonly score: number;
  /** By how many standard deviations it exceeds the scores of wrong poses around it. */
  readonly prominence: number;
}

const MAX_SQUARES = 450;
const MAX_CUBES = 2500;
const COARSE_SHARE = 0.3;
/** The sizes of the first simplex, in voxels. */
const INITIAL_STEPS = [2.5, -2.5];
const MIN_PATCHES = 12;
const BASELINE_POSES = 32;
/** How far the wrong poses lie from the result, as shares of the ultrasound's size. */
const BASELINE_OFFSETS = [0.12, 0.22];

function isKnownAt({ grid, voxels }: Field, toIndex: Affine, pointMm: Vec3): boolean {
  const [x, y, z] = transformPoint(toIndex, pointMm).map(Math.round);
  const [width, height, depth] = grid.size;
  if (x < 0 || y < 0 || z < 0 || x >= width || y >= height || z >= depth) return false;
  return !Number.isNaN(voxels[x + width * (y + height * z)]);
}

function patchesOf({ moving, fixed: { spacingMm } }: Lc2Input): Patch[] {
  if ('slices' in moving) return moving.slices.flatMap(squaresOf);
  return moving.parts.flatMap(({ field }) => cubesOf(resampleField(field, spacingMm)));
}

/** Undefined if too little of the ultrasound lies on the fixed image. Runs in a worker. */
export function checkWithLc2(input: Lc2Input): Lc2Result | undefined {
  const { fixed, moving, extent } = input;
  const { field } = fixed;
  const toCentre = translation(scale(extent.centreMm, -1));
  const toIndex = compose(invert(field.grid.indexToWorld), input.pose, toCentre);
  const usable = patchesOf(input).filter(({ middleMm }) => isKnownAt(field, toIndex, middleMm));
  if (usable.length < MIN_PATCHES) return undefined;
  const patchCount = 'slices' in moving ? MAX_SQUARES : MAX_CUBES;
  const [coarse, full] = createLc2(
    field,
    [COARSE_SHARE * patchCount, patchCount].map((count) => packPatches(usable, count)),
  ).map((lc2) => (pose: Affine) => lc2(compose(pose, toCentre)));
  const optimise = (
    score: typeof full,
    start: Affine,
    voxels: number,
    maxEvaluations: number,
  ): Candidate => {
    const step = voxels * fixed.spacingMm;
    const settings = { dimensions: 6, step, tolerance: Math.abs(step) / 8, maxEvaluations };
    const peak = maximise((by) => score(movedBy(start, by, extent.radiusMm)), settings);
    const pose = movedBy(start, peak.at, extent.radiusMm);
    return { pose, score: full(pose) };
  };
  // A simplex finds only a local maximum, so start it in opposite directions.
  const highest = INITIAL_STEPS.map((voxels) => optimise(coarse, input.pose, voxels, 70))
    .concat({ pose: input.pose, score: full(input.pose) })
    .reduce((a, b) => (b.score > a.score ? b : a));
  const { pose, score } = optimise(full, highest.pose, 0.7, 90);

  const random = seededRandom(1);
  const baseline = Array.from({ length: BASELINE_POSES }, (_, n) => {
    const direction = Array.from({ length: 6 }, () => normal(random));
    const mm =
      extent.sizeMm *
      (BASELINE_OFFSETS[0] + ((BASELINE_OFFSETS[1] - BASELINE_OFFSETS[0]) * n) / BASELINE_POSES);
    return full(
      movedBy(
        pose,
        direction.map((part) => (part * mm) / Math.hypot(...direction)),
        extent.radiusMm,
      ),
    );
  });
  const mean = baseline.reduce((a, b) => a + b) / BASELINE_POSES;
  const deviation =
    Math.hypot(...baseline.map((each) => each - mean)) / Math.sqrt(BASELINE_POSES - 1);
  return { pose, score, prominence: (score - mean) / deviation };
}
