// Prepares the moving image for the search: its extent, its fields and the probe's position.
import { column, fromColumns, type Affine } from '../geometry/affine';
import type { Volume } from '../geometry/grid';
import { principalAxes } from '../geometry/moments';
import { centroid } from '../geometry/rigid';
import { cross, dot, length, normalize, scale, subtract, type Vec3 } from '../geometry/vector';
import { fitGrid } from '../reconstruct/fitGrid';
import { reconstruct } from '../reconstruct/reconstruct';
import { usableSweeps } from '../reconstruct/usableSweeps';
import { placedFrames } from '../sweep/footprint';
import type { Sweep } from '../sweep/sweep';
import { partOf, type Job } from '../workers/job';
import type { ProbePlacement } from './descriptors/scan';
import { spreadPointsOf } from './extent';
import { cropField, type Field } from './field';
import type { MovingImage } from './images';
import { framesOf, type Insonation } from './frames';

export interface Extent {
  readonly centreMm: Vec3;
  /** A few points spread like the data, relative to `centreMm`. */
  readonly pointsMm: readonly Vec3[];
  /** The side of a cube of about the same volume, or of a part of a long sweep. */
  readonly sizeMm: number;
  /** The points' usual distance from an axis through the centre. */
  readonly radiusMm: number;
}

/** One sweep, or the whole of a volume. */
export interface MovingPart {
  readonly field: Field;
  /** Only a sweep has them. Its field's y axis then points away from the probe. */
  readonly insonations?: readonly Insonation[];
}

const INSONATIONS = 12;
/** Each level's spacing is a share of the size. Below this size the levels would show only speckle. */
const MIN_SIZE_MM = 25;
/** A long sweep shows anatomy as fine as a short one of its width. */
const MAX_WIDTHS = 1.4;

export function extentOf(moving: MovingImage): Extent {
  const points = spreadPointsOf(moving);
  const { centre, spreads } = principalAxes(points);
  // A thin sweep shows no finer anatomy than a thick one.
  const sides = spreads.map((spread) => Math.sqrt(12) * Math.max(spread, spreads[0] / 3));
  return {
    centreMm: centre,
    pointsMm: points.map((point) => subtract(point, centre)),
    sizeMm: Math.max(
      MIN_SIZE_MM,
      Math.min(Math.cbrt(sides[0] * sides[1] * sides[2]), MAX_WIDTHS * Math.sqrt(12) * spreads[1]),
    ),
    radiusMm: Math.sqrt(2 / 3) * length(spreads),
  };
}

/** The middle frame's axes, which give a sweep a tight grid. */
export function axesOf(sweep: Sweep): Affine {
  const frames = placedFrames(sweep);
  const { imageToReference } = frames[frames.length >> 1];
  const [right, normal] = [normalize(column(imageToReference, 0)), column(imageToReference, 2)];
  return fromColumns(right, cross(normal, right), normal, [0, 0, 0]);
}

const fieldOf = (volume: Volume, spacingMm: number, job: Job): Promise<Field> =>
  cropField(
    { ...volume, modality: 'US' },
    { first: [0, 0, 0], size: volume.grid.size },
    spacingMm,
    job.signal,
  );

export async function partsOf(
  { sweeps, volume }: MovingImage,
  spacingMm: number,
  job: Job,
): Promise<MovingPart[]> {
  if (volume) return [{ field: await fieldOf(volume, spacingMm, job) }];
  const parts: MovingPart[] = [];
  for (const sweep of usableSweeps(sweeps)) {
    const grid = fitGrid([sweep], spacingMm, axesOf(sweep));
    const reconstructed = await reconstruct([sweep], { grid }, partOf(job, 0, 0));
    const all = framesOf(sweep).flatMap((frame) => frame.insonations);
    const every = Math.ceil(all.length / INSONATIONS);
    const insonations = all.filter((_, n) => n % every === every >> 1);
    parts.push({ field: await fieldOf(reconstructed.volume, spacingMm, job), insonations });
  }
  return parts;
}

/** Where the probe was in the middle of the first sweep. */
export function probeOfSweeps(sweeps: readonly Sweep[], { centreMm }: Extent): ProbePlacement {
  const frames = framesOf(usableSweeps(sweeps)[0]);
  const middle = frames.slice(Math.floor(0.35 * frames.length), Math.ceil(0.65 * frames.length));
  return {
    faceMm: subtract(centroid(middle.map((frame) => frame.faceMm)), centreMm),
    beam: normalize(centroid(middle.map((frame) => frame.beam))),
  };
}

/** A volume does not say where the probe was, so it may have been at either end of `axis`. */
export function probesOfVolume(axis: Vec3, { pointsMm }: Extent): ProbePlacement[] {
  return [axis, scale(axis, -1)].map((beam) => ({
    beam,
    faceMm: scale(beam, Math.min(...pointsMm.map((point) => dot(point, beam)))),
  }));
}
