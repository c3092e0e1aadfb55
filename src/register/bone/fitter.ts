// Poses here take the echoes, about the ultrasound's middle, to the CT's millimetres.
import { compose, invert, type Affine } from '../../geometry/affine';
import { boneKernel } from '../../kernels/bone';
import { createArena } from '../../kernels/instantiate';
import type { Candidate } from '../optimise';
import type { Echo } from './echoes';
import type { Surface } from './surface';

/** One round of fitting. */
export interface Stage {
  /** How many of the echoes it uses. */
  readonly echoes: number;
  readonly steps: number;
  /** The distance at which an echo counts half falls from the first to the last. */
  readonly scaleMm: readonly [number, number];
  /** How many of the best poses go on. */
  readonly kept: number;
}

export interface Fitter {
  /** Takes the starts through the stages. They lead to the surface's voxels, 16 numbers each. */
  fit(starts: Float32Array, stages: readonly Stage[], held?: readonly number[]): Candidate[];
  /** Of the products of each site with each placement, those that the stage keeps, as starts. */
  scan(sites: readonly Affine[], placements: readonly Affine[], stage: Stage): Float32Array;
  toStarts(poses: readonly Affine[]): Float32Array;
}

const ECHO_LENGTH = 7;
const MAX_POSES = 2 ** 16;

function packed(poses: readonly Affine[]): Float32Array {
  const numbers = new Float32Array(16 * poses.length);
  poses.forEach((pose, n) => numbers.set(pose, 16 * n));
  return numbers;
}

/** The places of the `count` highest scores, highest first. */
function bestOf(scores: Float32Array, count: number): number[] {
  const every = Math.ceil(scores.length / 50_000);
  const sample = scores.filter((_, at) => at % every === 0).sort();
  const least = sample[Math.max(0, sample.length - Math.ceil((1.2 * count) / every))];
  const places: number[] = [];
  for (let at = 0; at < scores.length; at++)
    if (scores[at] >= least && scores[at] > 0) places.push(at);
  return places.sort((a, b) => scores[b] - scores[a]).slice(0, count);
}

/** Runs in a worker. `radiusMm` weighs turns against shifts. */
export function createFitter(surface: Surface, echoes: readonly Echo[], radiusMm: number): Fitter {
  const { grid, voxels, spacingMm } = surface;
  const kernel = boneKernel();
  const { exports } = kernel;
  const { reserve, copyIn } = createArena(kernel);
  const floats = (at: number, count: number): Float32Array =>
    new Float32Array(kernel.memoryUpTo(0), at, count);
  const [echoesAt, heldAt] = [reserve(4 * ECHO_LENGTH * echoes.length), reserve(4 * 6)];
  const [posesAt, scoresAt] = [reserve(64 * MAX_POSES), reserve(4 * MAX_POSES)];
  exports.useSurface(copyIn(voxels), ...grid.size, spacingMm, echoesAt, radiusMm);
  const worldToIndex = invert(grid.indexToWorld);
  const groupsOf = (stage: Stage): number => Math.min(stage.echoes, echoes.length) >> 2;
  const numbers = floats(echoesAt, ECHO_LENGTH * echoes.length);
  echoes.forEach(({ pointMm, beam, clearMm }, n) =>
    [...pointMm, ...beam, clearMm].forEach((value, part) => {
      numbers[4 * (ECHO_LENGTH * (n >> 2) + part) + (n & 3)] = value;
    }),
  );

  return {
    toStarts: (poses) => packed(poses.map((pose) => compose(worldToIndex, pose))),
    scan(sites, placements, stage) {
      const count = sites.length * placements.length;
      const [sitesAt, placementsAt] = [sites, placements].map((poses) => copyIn(packed(poses)));
      const allScoresAt = reserve(4 * count);
      exports.scanPoses(
        sitesAt,
        sites.length,
        placementsAt,
        placements.length,
        groupsOf(stage),
        stage.scaleMm[1],
        allScoresAt,
      );
      const best = bestOf(floats(allScoresAt, count), stage.kept);
      return packed(
        best.map((at) =>
          compose(sites[Math.floor(at / placements.length)], placements[at % placements.length]),
        ),
      );
    },
    fit(starts, stages, held) {
      let [poses, scores]: [Float32Array, number[]] = [starts, []];
      if (held) floats(heldAt, 6).set(held);
      for (const stage of stages) {
        const {
          steps,
          scaleMm: [firstMm, lastMm],
          kept,
        } = stage;
        const count = poses.length / 16;
        // The last third of the steps stay at the last scale.
        const shrink = (lastMm / firstMm) ** (1.5 / Math.max(1, steps));
        const [fitted, fittedScores] = [floats(posesAt, poses.length), floats(scoresAt, count)];
        fitted.set(poses);
        exports.fitPoses(
          posesAt,
          count,
          groupsOf(stage),
          steps,
          firstMm,
          shrink,
          lastMm,
          held ? heldAt : 0,
          scoresAt,
        );
        const best = kept === Infinity ? [...fittedScores.keys()] : bestOf(fittedScores, kept);
        poses = new Float32Array(16 * best.length);
        best.forEach((at, n) => poses.set(fitted.subarray(16 * at, 16 * at + 16), 16 * n));
        scores = best.map((at) => fittedScores[at]);
      }
      return scores.map((score, n) => ({
        pose: compose(grid.indexToWorld, [...poses.subarray(16 * n, 16 * n + 16)]),
        score,
      }));
    },
  };
}
