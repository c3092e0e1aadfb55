// Builds the displayed ultrasound from the recordings and settings.
import { column, fromColumns, invert, type Affine } from '../../src/geometry/affine';
import { crop } from '../../src/image/crop';
import type { Grid, Volume } from '../../src/geometry/grid';
import { centroid } from '../../src/geometry/rigid';
import { cross, normalize, scale } from '../../src/geometry/vector';
import { correctedSweeps } from '../../src/register/corrections';
import type { UltrasoundVolume } from '../../src/register/images';
import { uprightPose } from '../../src/sweep/planes';
import { partOf, type Job } from '../../src/workers/job';
import { displayLimits } from '../host/graphics';
import type { Host } from '../host/host';
import { cornersOfGrid } from './derived';
import { reconstructToFit } from './reconstructToFit';
import type { VolumeInputs, Ultrasound } from './state';
import { steadiedRecordings } from './steadied';
import { usedRanges } from './sweepList';

/** Takes a grid's rows to x, its columns down z, and its middle to the origin. */
function uprightPoseOf(grid: Grid): Affine {
  const right = normalize(column(grid.indexToWorld, 0));
  const along = normalize(cross(right, column(grid.indexToWorld, 1)));
  const up = scale(cross(along, right), -1);
  return invert(fromColumns(right, along, up, centroid(cornersOfGrid(grid))));
}

const sliceOf = (volume: Volume, z: number): Volume =>
  crop(volume, { first: [0, 0, z], size: [volume.grid.size[0], volume.grid.size[1], 1] });

export async function sweepsOf(
  { recordings, sweepList, steady }: Omit<VolumeInputs, 'options'>,
  job: Job,
): Promise<Pick<Ultrasound, 'sweeps' | 'steadying'>> {
  const steadied = steady ? await steadiedRecordings(recordings, job) : undefined;
  const whole = steadied?.sweeps ?? recordings.map(({ sweep }) => sweep);
  return { sweeps: correctedSweeps(usedRanges(sweepList), whole), steadying: steadied?.reports };
}

/**
 * `previous` is the last result for the same files. Its pose is reused so that the cameras stay
 * valid.
 */
export async function buildUltrasound(
  { site }: Host,
  inputs: VolumeInputs,
  previous: Ultrasound | undefined,
  job: Job,
  onPlane?: (plane: Volume) => void,
  nextFrames?: () => Promise<void>,
): Promise<Ultrasound> {
  const startMs = performance.now();
  const steadyingFraction = inputs.steady ? 0.4 : 0;
  const hasSameSweeps = (['recordings', 'sweepList', 'steady'] as const).every(
    (key) => previous?.inputs[key] === inputs[key],
  );
  const { sweeps, steadying } =
    previous && hasSameSweeps
      ? previous
      : await sweepsOf(inputs, partOf(job, 0, steadyingFraction));
  const { options, recordings } = inputs;
  const reconstruction = await reconstructToFit(
    sweeps,
    {
      ...options,
      axes: 'sweep',
      flow: true,
      spacingMm: options.spacingMm ?? recordings[0].spacingMm,
      compound: sweeps.length > 1 ? options.compound : undefined,
    },
    displayLimits(site.memoryLimitMb),
    partOf(job, steadyingFraction, 1),
    {
      onSlices: (volume, firstZ, endZ) => onPlane?.(sliceOf(volume, (firstZ + endZ) >> 1)),
      nextFrames,
    },
  );
  const { volume, flow } = reconstruction;
  return {
    inputs,
    sweeps,
    steadying,
    volume,
    flow,
    reconstruction,
    seconds: (performance.now() - startMs) / 1000,
    referenceToWorld: previous?.referenceToWorld ?? uprightPose(sweeps),
  };
}

export const ultrasoundOfVolume = (volume: UltrasoundVolume, inputs: VolumeInputs): Ultrasound => ({
  inputs,
  sweeps: [],
  volume,
  seconds: 0,
  referenceToWorld: uprightPoseOf(volume.grid),
});
