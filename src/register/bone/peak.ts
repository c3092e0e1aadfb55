// Refines poses on a fine surface, and measures how firmly the bone holds the best.
import { clamp } from '../../common/statistics';
import { compose, transformVector, type Affine } from '../../geometry/affine';
import { principalAxes } from '../../geometry/moments';
import { rigidMotion, separationMm } from '../../geometry/rigid';
import { scale, type Vec3 } from '../../geometry/vector';
import type { Extent } from '../moving';
import type { Candidate } from '../optimise';
import { DISTINCT_POSE_MM } from '../peakShape';
import type { Beam } from './beams';
import type { Echo } from './echoes';
import { createFitter, type Stage } from './fitter';
import { shadowContrast } from './shadow';
import { surfaceOf, type BoneCrop } from './surface';

/** A shift along, or a turn about, an axis in the CT's coordinates. */
export interface Motion {
  readonly kind: 'shift' | 'turn';
  readonly axis: Vec3;
}

export interface Slide extends Motion {
  /** The share of the score that is kept after `DISTINCT_POSE_MM` of this motion and a new fit of the rest. */
  readonly keptShare: number;
}

export interface BonePeak {
  readonly slides: readonly Slide[];
  /** The score at a narrow scale, as a share of that at a wide one: near 1 if the shapes are the same. */
  readonly tightness: number;
  readonly shadowContrast: number;
}

export interface RefineInput {
  readonly crop: BoneCrop;
  readonly echoes: readonly Echo[];
  readonly beams: readonly Beam[];
  readonly extent: Extent;
  readonly starts: readonly Affine[];
  /** For each start, whether it may be the result. The others are only rivals. */
  readonly isEligible: readonly boolean[];
}

const SCALE_MM = 0.8;
const CLEAR_SHADOW = 0.2;
const stage = (steps: number, firstMm: number, lastMm: number): Stage[] => [
  { echoes: Infinity, steps, scaleMm: [firstMm, lastMm], kept: Infinity },
];

/** The refined starts, and the measures of the best one. Runs in a worker. */
export function refineOnBone({ crop, echoes, beams, extent, starts, isEligible }: RefineInput): {
  ends: Candidate[];
  best?: Candidate & BonePeak;
} {
  const surface = surfaceOf(crop);
  const { fit, toStarts } = createFitter(surface, echoes, extent.radiusMm);
  // A sheet of fascia can lie on a broad bone as closely as any echo, but casts no shadow.
  const ends = fit(toStarts(starts), stage(30, 1.5, SCALE_MM)).map(({ pose, score }) => {
    const contrast = shadowContrast(surface, beams, pose);
    return { pose, score: score * clamp(contrast / CLEAR_SHADOW, 0, 1), shadowContrast: contrast };
  });
  const [best] = ends.filter((_, n) => isEligible[n]).sort((a, b) => b.score - a.score);
  if (!best) return { ends };
  const scoreAt = (scaleMm: number): number =>
    fit(toStarts([best.pose]), stage(0, scaleMm, scaleMm))[0].score;

  // A shaft slides along, and turns about, the axis of its echoes.
  const { axes, centre } = principalAxes(echoes.map(({ pointMm }) => pointMm));
  const slides = (['shift', 'turn'] as const).flatMap((kind) =>
    axes.map((axis): Slide => {
      const parts = (by: number): [Vec3, Vec3] =>
        kind === 'shift' ? [scale(axis, by), [0, 0, 0]] : [[0, 0, 0], scale(axis, by)];
      const movedBy = (by: number): Affine => compose(best.pose, rigidMotion(...parts(by), centre));
      const reach = DISTINCT_POSE_MM / separationMm(movedBy(1), best.pose, extent.pointsMm);
      const slid = fit(
        toStarts([movedBy(-reach), movedBy(reach)]),
        stage(15, 2.5, SCALE_MM),
        parts(1).flat(),
      );
      const keptShare = Math.max(...slid.map(({ score }) => score)) / scoreAt(SCALE_MM);
      return { kind, axis: transformVector(best.pose, axis), keptShare };
    }),
  );
  const tightness = scoreAt(0.5) / scoreAt(2);
  return { ends, best: { ...best, slides, tightness } };
}
