// A second opinion on a result, from a measure that had no part in the search.
import { normal, seededRandom } from '../../common/random';
import { compose, invert, transformPoint, translation, type Affine } from '../../geometry/affine';
import { scale, type Vec3 } from '../../geometry/vector';
import { movedBy } from '../descriptors/ascend';
import { resampleField, type Field, type FixedPiece } from '../field';
import type { Slice } from '../frames';
import type { Extent, Part } from '../moving';
import type { Candidate } from '../optimise';
import { maximise } from '../simplex';
import { createLc2 } from './lc2';
import { cubesOf, packPatches, squaresOf, type Patch } from './patches';

export interface Lc2Input {
  readonly fixed: FixedPiece;
  /** Recorded frames and reslices where the beams matter most, which is against a CT; else volumes. */
  readonly moving: { readonly slices: readonly Slice[] } | { readonly parts: readonly Part[] };
  readonly extent: Extent;
  readonly pose: Affine;
}

export interface Lc2Opinion {
  /** The nearest maximum. */
  readonly pose: Affine;
  readonly score: number;
  /** By how many standard deviations it exceeds the scores of wrong poses around it. */
  readonly prominence: number;
}

const MOST_SQUARES = 450;
const MOST_CUBES = 2500;
const ROUGH_SHARE = 0.3;
/** In voxels. */
const FIRST_STEPS = [2.5, -2.5];
const FEWEST_PATCHES = 12;
const WRONG_POSES = 32;
/** As shares of the ultrasound's size. */
const WRONG_BY = [0.12, 0.22];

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
export function lc2Opinion(input: Lc2Input): Lc2Opinion | undefined {
  const { fixed, moving, extent } = input;
  const field = resampleField(fixed.field, fixed.spacingMm);
  const toCentre = translation(scale(extent.centreMm, -1));
  const toIndex = compose(invert(field.grid.indexToWorld), input.pose, toCentre);
  const usable = patchesOf(input).filter(({ middleMm }) => isKnownAt(field, toIndex, middleMm));
  if (usable.length < FEWEST_PATCHES) return undefined;
  const most = 'slices' in moving ? MOST_SQUARES : MOST_CUBES;
  const [rough, exact] = createLc2(
    field,
    [ROUGH_SHARE * most, most].map((count) => packPatches(usable, count)),
  ).map((lc2) => (pose: Affine) => lc2(compose(pose, toCentre)));
  const optimise = (
    score: typeof exact,
    start: Affine,
    voxels: number,
    mostEvaluations: number,
  ): Candidate => {
    const step = voxels * fixed.spacingMm;
    const settings = { dimensions: 6, step, tolerance: Math.abs(step) / 8, mostEvaluations };
    const peak = maximise((by) => score(movedBy(start, by, extent.radiusMm)), settings);
    const pose = movedBy(start, peak.at, extent.radiusMm);
    return { pose, score: exact(pose) };
  };
  // A simplex stops on the nearest top, so it sets out in several directions.
  const highest = FIRST_STEPS.map((voxels) => optimise(rough, input.pose, voxels, 70))
    .concat({ pose: input.pose, score: exact(input.pose) })
    .reduce((a, b) => (b.score > a.score ? b : a));
  const { pose, score } = optimise(exact, highest.pose, 0.7, 90);

  const random = seededRandom(1);
  const wrong = Array.from({ length: WRONG_POSES }, (_, n) => {
    const direction = Array.from({ length: 6 }, () => normal(random));
    const mm = extent.sizeMm * (WRONG_BY[0] + ((WRONG_BY[1] - WRONG_BY[0]) * n) / WRONG_POSES);
    return exact(
      movedBy(
        pose,
        direction.map((part) => (part * mm) / Math.hypot(...direction)),
        extent.radiusMm,
      ),
    );
  });
  const mean = wrong.reduce((a, b) => a + b) / WRONG_POSES;
  const deviation = Math.hypot(...wrong.map((each) => each - mean)) / Math.sqrt(WRONG_POSES - 1);
  return { pose, score, prominence: (score - mean) / deviation };
}
