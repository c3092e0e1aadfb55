// Improves a rough calibration and the lag with no phantom: only with the right ones do crossing
// sweeps put the same tissue in the same place.
import type { Matrix } from 'ml-matrix';
import { InputError } from '../../common/errors';
import { median } from '../../common/statistics';
import { createYielder } from '../../common/yield';
import { compose, transformPoint, withUnitNormal, type Affine } from '../../geometry/affine';
import { axisAlignedGrid, type Grid } from '../../geometry/grid';
import { rigidMotion, separationMm } from '../../geometry/rigid';
import { dot, perAxis, scale, subtract, type Vec3 } from '../../geometry/vector';
import { centreOf, maskBounds } from '../../sweep/footprint';
import { splitRecording } from '../../sweep/split';
import { countFrames, type Sweep } from '../../sweep/sweep';
import { mapInWorkers, partOf, type Job } from '../../workers/job';
import { deviationOf, robustWeight, solveEquations, type Equation } from '../leastSquares';
import { checkPixels, withPixelNormal, type CalibrationResult, type Reason } from '../result';
import { rotationAdvice } from '../rotationAdvice';
import { compareSweepsTask } from './compare';
import { modelSweep, rigidSensitivity, type Estimate, type PlacedSweep } from './model';

export interface RefineInputs {
  /** Each may hold several sweeps. */
  readonly recordings: readonly Sweep[];
  /** The calibration and lag that they were read with. */
  readonly imageToProbe: Affine;
  readonly lagMs: number;
  /** From the whole image to the frames, if those are cut from it. */
  readonly crop?: Affine;
  /** The PLUS config, if there is one, which a written calibration goes into. */
  readonly config?: Uint8Array;
  readonly warnings: readonly string[];
}

interface RefinedCalibration extends CalibrationResult {
  /** `errorMm` with the calibration that was given. */
  readonly errorBeforeMm: number;
  /** How far the image moved on the probe. */
  readonly movedMm: number;
}

/** For each round: the voxels along the image's diagonal, and the search radius in voxels. */
const ROUNDS = [
  [48, 5],
  [48, 3],
  [80, 2],
  [80, 1],
  [80, 1],
  [80, 1],
];
/** How rough a calibration is expected to be: in millimetres, radians and seconds. */
const PRIOR = [3, 3, 3, 0.06, 0.06, 0.06, 0.08];
/** Blocks overlap and share the errors of their frames' poses: about this many offsets count as one. */
const DEPENDENT_OFFSETS = 30;
const MIN_OFFSETS = 60;
const [MAX_UNCERTAINTY_MM, MAX_LAST_STEP_MM] = [0.6, 0.2];
/** As a fraction of the image's diagonal. */
const MAX_ERROR_FRACTION = 0.015;
const MAX_VOXELS = 3e6;
const MAX_SWEEPS = 6;

/** Around the part of space that both sweeps reach. */
function overlapGrid(
  sweeps: readonly PlacedSweep[],
  requestedMm: number,
  margin: number,
): Grid | undefined {
  const corners = sweeps.map(({ width, height, frames }) =>
    frames.flatMap(({ cellToReference }) =>
      [0, width].flatMap((x) => [0, height].map((y) => transformPoint(cellToReference, [x, y, 0]))),
    ),
  );
  const ends = (axis: number, pick: typeof Math.min): number[] =>
    corners.map((points) => points.reduce((end, point) => pick(end, point[axis]), points[0][axis]));
  const low = perAxis((axis) => Math.max(...ends(axis, Math.min)));
  const sizeMm = perAxis((axis) => Math.min(...ends(axis, Math.max)) - low[axis]);
  if (Math.min(...sizeMm) <= 0) return undefined;
  const voxelMm = Math.max(
    requestedMm,
    Math.cbrt((sizeMm[0] * sizeMm[1] * sizeMm[2]) / MAX_VOXELS),
  );
  return axisAlignedGrid(
    perAxis((axis) => Math.ceil(sizeMm[axis] / voxelMm) + 2 * margin),
    perAxis((axis) => low[axis] - margin * voxelMm),
    [voxelMm, voxelMm, voxelMm],
  );
}

/** One for each offset between two sweeps: the change in the unknowns that would close it. */
async function equationsOf(
  sweeps: readonly PlacedSweep[],
  voxelMm: number,
  searchRadius: number,
  job: Job,
): Promise<Equation[]> {
  const pairs = sweeps.flatMap((a, n) => sweeps.slice(n + 1).map((b) => [a, b] as const));
  const found = await mapInWorkers(
    pairs,
    async ([a, b], lane) => {
      const grid = overlapGrid([a, b], voxelMm, searchRadius + 3);
      const plain = ({
        width,
        height,
        frames,
      }: PlacedSweep): Pick<PlacedSweep, 'width' | 'height' | 'frames'> => ({
        width,
        height,
        frames,
      });
      const offsets = grid
        ? await lane.run(compareSweepsTask, {
            sweeps: [plain(a), plain(b)] as const,
            grid,
            searchRadius,
          })
        : [];
      const yieldIfDue = createYielder(lane.signal);
      const equations: Equation[] = [];
      for (const { positionMm, direction, mm, weight } of offsets) {
        const [first, second] = [a.sensitivityAt(positionMm), b.sensitivityAt(positionMm)];
        equations.push({
          terms: first.map((move, n) => dot(direction, subtract(move, second[n]))),
          value: mm,
          weight,
        });
        await yieldIfDue();
      }
      return equations;
    },
    job,
  );
  return found.flat();
}

/** One step of the unknowns. The prior pulls `current` back toward the initial calibration. */
function solveStep(
  equations: readonly Equation[],
  current: readonly number[],
): { step: number[]; covariance: Matrix } {
  const medianWeight = median(equations.map(({ weight }) => weight));
  const relativeWeights = equations.map(({ weight }) => Math.min(4, weight / medianWeight));
  const priors = PRIOR.map((spread, n) => ({
    terms: PRIOR.map((_, k) => Number(k === n)),
    value: -current[n],
    weight: spread ** -2,
  }));
  let step = PRIOR.map(() => 0);
  for (let pass = 0; ; pass++) {
    const residuals = equations.map(
      ({ terms, value }, n) =>
        Math.abs(terms.reduce((rest, term, k) => rest - term * step[k], value)) *
        Math.sqrt(relativeWeights[n]),
    );
    const typicalResidualMm = Math.max(0.02, median(residuals));
    const weighted = equations.map((equation, n) => ({
      ...equation,
      weight:
        (relativeWeights[n] * robustWeight(residuals[n], typicalResidualMm)) /
        (DEPENDENT_OFFSETS * (1.48 * typicalResidualMm) ** 2),
    }));
    const { unknowns, covariance } = solveEquations(
      [...weighted, ...priors],
      PRIOR.map(() => 0),
    );
    step = unknowns;
    if (pass === 8) return { step, covariance };
  }
}

/** A typical offset in 3D, from those along single directions. */
const errorMmOf = (equations: readonly Equation[]): number => {
  const medianWeight = median(equations.map(({ weight }) => weight));
  const reliable = equations.filter(({ weight }) => weight >= medianWeight);
  return (2 * reliable.reduce((sum, { value }) => sum + Math.abs(value), 0)) / reliable.length;
};

const noMatch = (): InputError =>
  new InputError(
    'The sweeps share too little tissue with visible structure. Sweep twice over the same vessels or lesion, at right angles, and start from a calibration within about 5 mm.',
    { code: 'SWEEPS_DO_NOT_MATCH' },
  );

export async function refineCalibration(
  inputs: RefineInputs,
  job: Job,
): Promise<RefinedCalibration> {
  const sweeps = inputs.recordings
    .flatMap(splitRecording)
    .sort((a, b) => b.frames.length - a.frames.length)
    .slice(0, MAX_SWEEPS);
  if (sweeps.length < 2) {
    throw new InputError(
      'Refining needs two sweeps that cross. Record a second one at right angles to the first.',
      { code: 'ONE_SWEEP' },
    );
  }
  const initialImageToProbe = withUnitNormal(inputs.imageToProbe);
  const bounds = maskBounds(sweeps[0]);
  const pixels = checkPixels(bounds);
  const pivotMm = transformPoint(initialImageToProbe, centreOf(bounds));
  const diagonalMm =
    2 *
    Math.hypot(
      ...subtract(transformPoint(initialImageToProbe, [bounds.left, bounds.top, 0]), pivotMm),
    );
  const models = [];
  for (const sweep of sweeps) {
    models.push(modelSweep(sweep, initialImageToProbe, diagonalMm / 110, pivotMm));
    await createYielder(job.signal)();
  }
  const estimateOf = (unknowns: readonly number[]): Estimate => {
    const [shift, turn] = [0, 3].map((first): Vec3 => perAxis((axis) => unknowns[first + axis]));
    return {
      imageToProbe: compose(
        rigidMotion(shift, scale(turn, 180 / Math.PI), pivotMm),
        initialImageToProbe,
      ),
      lagS: unknowns[6],
    };
  };

  let unknowns = PRIOR.map(() => 0);
  const rounds = [];
  for (const [n, [voxels, searchRadius]] of ROUNDS.entries()) {
    const before = estimateOf(unknowns);
    const placed = models.map((model) => model(before));
    const equations = await equationsOf(
      placed,
      diagonalMm / voxels,
      searchRadius,
      partOf(job, n / ROUNDS.length, (n + 1) / ROUNDS.length),
    );
    if (equations.length < 2 * PRIOR.length) throw noMatch();
    const { step, covariance } = solveStep(equations, unknowns);
    unknowns = unknowns.map((value, k) => value + step[k]);
    const stepMm = separationMm(before.imageToProbe, estimateOf(unknowns).imageToProbe, pixels);
    rounds.push({ placed, equations, covariance, stepMm });
  }

  const { placed, equations, covariance, stepMm } = rounds[rounds.length - 1];
  const { imageToProbe, lagS } = estimateOf(unknowns);
  const uncertaintyMm = Math.max(
    ...pixels.map((pixel) => {
      const moves = rigidSensitivity(transformPoint(imageToProbe, pixel), pivotMm);
      return deviationOf(
        [0, 1, 2].map((axis) => [...moves.map((move) => move[axis]), 0]),
        covariance,
      );
    }),
  );
  const errorMm = errorMmOf(equations);
  const reasons: (Reason | false)[] = [
    equations.length < MIN_OFFSETS && {
      code: 'frames',
      message: 'The sweeps share little tissue with visible structure.',
      whatToTry: 'Make both sweeps longer, over vessels or a lesion.',
    },
    uncertaintyMm > MAX_UNCERTAINTY_MM && {
      code: 'undetermined',
      message: `The sweeps leave the image's position uncertain by ${uncertaintyMm.toFixed(1)} mm.`,
      whatToTry: `Add a sweep, at a changing speed. ${rotationAdvice(
        placed.flatMap((sweep) => sweep.probeToReference),
        imageToProbe,
      )}`,
    },
    (errorMm > MAX_ERROR_FRACTION * diagonalMm || stepMm > MAX_LAST_STEP_MM) && {
      code: 'unsettled',
      message: `The sweeps still disagree by ${errorMm.toFixed(1)} mm.`,
      whatToTry:
        'Scan tissue that keeps still, with light and even pressure, and start from a better calibration.',
    },
  ];
  const failures = reasons.flatMap((reason) => reason || []);
  const refined = withPixelNormal(imageToProbe);
  return {
    method: 'crossing sweeps',
    imageToProbe: inputs.crop ? compose(refined, inputs.crop) : refined,
    imageSize: [sweeps[0].width, sweeps[0].height],
    errorMm,
    errorBeforeMm: errorMmOf(rounds[0].equations),
    movedMm: separationMm(initialImageToProbe, imageToProbe, pixels),
    uncertaintyMm,
    framesUsed: countFrames(sweeps).used,
    lagMs: Math.round(inputs.lagMs + 1000 * lagS),
    trusted: failures.length === 0,
    reasons: failures,
    warnings: inputs.warnings,
  };
}
