import { between, normal, seededRandom, type Random } from '../../src/common/random';
import { column, compose, invert, transformPoint, type Affine } from '../../src/geometry/affine';
import type { Volume } from '../../src/geometry/grid';
import { fitRigid } from '../../src/geometry/fitRigid';
import { centroid, rigidMotion } from '../../src/geometry/rigid';
import {
  add,
  cross,
  normalize,
  perAxis,
  scale,
  subtract,
  type Vec3,
} from '../../src/geometry/vector';
import { handPath } from '../../src/simulate/hand';
import { deformation, interpolator } from '../../src/simulate/phantoms/ctTissue';
import { scan } from '../../src/simulate/scan';
import { isTracked, type Sweep } from '../../src/sweep/sweep';
import type { Job } from '../../src/workers/job';
import type { Site } from './sites';

/** A simulated sweep and the truth about it. */
export interface Case {
  readonly sweep: Sweep;
  /** Where the tissue is deformed, the rigid transform that comes nearest to it. */
  readonly usToFixed: Affine;
  /** Spread over all that was imaged, in the tracker's frame. */
  readonly targets: readonly Vec3[];
}

const FRAMES = 50;
/** The clean tracker of Yu and colleagues, as root mean squares. */
const TRACKER_NOISE = { mm: 0.43, deg: 0.46 };

const direction = (random: Random): Vec3 => normalize(perAxis(() => normal(random)));

/** Walks in from outside to the first thick tissue, which passes over the couch. */
function skinPoint(ct: Volume<Int16Array>, aroundDeg: number, level: number): Vec3 {
  const { size, indexToWorld } = ct.grid;
  const [x, y] = transformPoint(indexToWorld, scale(size, 0.5));
  const ends = [0, size[2] - 1].map((slice) => transformPoint(indexToWorld, [0, 0, slice])[2]);
  const z = Math.min(...ends) + level * Math.abs(ends[1] - ends[0]);
  const angle = (aroundDeg * Math.PI) / 180;
  const at = (mm: number): Vec3 => [x + mm * Math.sin(angle), y - mm * Math.cos(angle), z];
  const hounsfieldAt = interpolator(ct);
  const isTissue = (mm: number): boolean => hounsfieldAt(...at(mm)) > -300;
  let mm = 200;
  while (mm > 0 && ![0, 3, 6, 9, 12].every((deeper) => isTissue(mm - deeper))) mm -= 0.5;
  return at(mm);
}

export function probePathAt(site: Site, ct: Volume<Int16Array>, seed: number): Affine[] {
  const random = seededRandom(seed);
  const aroundDeg = site.aroundDeg + between(random, -6, 6);
  const level = site.level + between(random, -0.03, 0.03);
  const skin = (byDeg: number, byLevel: number): Vec3 =>
    skinPoint(ct, aroundDeg + byDeg, level + byLevel);
  const levelsPer20Mm = 20 / Math.abs(ct.grid.size[2] * column(ct.grid.indexToWorld, 2)[2]);
  const sideways = normalize(subtract(skin(10, 0), skin(-10, 0)));
  const up = normalize(subtract(skin(0, levelsPer20Mm), skin(0, -levelsPer20Mm)));
  const beam = normalize(cross(up, sideways));
  // The probe is pressed in until its whole face is in contact.
  const middle = add(skin(0, 0), scale(beam, site.probe.radiusMm ? 9 : 4));
  const [travel, array] = site.travel === 'up' ? [up, sideways] : [scale(sideways, -1), up];
  const half = scale(travel, site.lengthMm / 2);
  const { fanDeg } = site;
  return handPath({
    fromMm: subtract(middle, half),
    toMm: add(middle, half),
    beam,
    array,
    fanDeg,
    frames: FRAMES,
    seed,
  });
}

export function targetsOf({ width, mask, frames }: Sweep): Vec3[] {
  return frames.filter(isTracked).flatMap(({ imageToReference }, n) =>
    Array.from({ length: 20 }, (_, k) => Math.floor((((20 * n + k) * 0.618034) % 1) * mask.length))
      .filter((at) => mask[at])
      .map((at) => transformPoint(imageToReference, [at % width, Math.floor(at / width), 0])),
  );
}

/** Disturbs each pose on its own, about the middle of the image's top. */
export function withTrackerNoise(sweep: Sweep, random: Random): Sweep {
  const noise = (rms: number): Vec3 => perAxis(() => (rms / Math.sqrt(3)) * normal(random));
  const frames = sweep.frames.map((frame) => {
    if (!isTracked(frame)) return frame;
    const face = transformPoint(frame.imageToReference, [sweep.width / 2, 0, 0]);
    const jitter = rigidMotion(noise(TRACKER_NOISE.mm), noise(TRACKER_NOISE.deg), face);
    return { ...frame, imageToReference: compose(jitter, frame.imageToReference) };
  });
  return { ...sweep, frames };
}

/**
 * `rough` adds thick bone echoes, noise in shadows and a drifting gain. Beyond that, `deformed` moves
 * the tissue, and `fasciae` puts the bone under brighter sheets.
 */
export type Realism = 'clean' | 'rough' | 'deformed' | 'fasciae';

const DEFORMATION_MM = 3;
/** A bone's echo ends where it has faded by this much. */
const BONE_ECHO_DB = 25;

/** `ct` comes from `denoised`. The seed sets the place, the hand and the tissue; with `visit`, the gain, the speckle and the tracker. */
export async function simulateCase(
  site: Site,
  ct: Volume<Int16Array>,
  seed: number,
  job: Job,
  realism: Realism = 'clean',
  visit = 0,
): Promise<Case> {
  const scanSeed = seed + 0x100000 * visit;
  const random = seededRandom(-scanSeed);
  const usToCt = rigidMotion(
    scale(direction(random), 300),
    scale(direction(random), 120),
    [0, 0, 0],
  );
  const probeToTissue = probePathAt(site, ct, seed);
  const tissueToReference = invert(usToCt);
  const display = { gainDb: between(random, -3, 5), dynamicRangeDb: between(random, 40, 60) };
  const isRough = realism !== 'clean';
  const boneEchoCm = 0.2 + 0.2 * seededRandom(seed + 1)();
  const phantom = {
    kind: 'ct',
    ct,
    seed,
    deformationMm: realism === 'deformed' ? DEFORMATION_MM : 0,
    hasFasciae: realism === 'fasciae',
    boneAttenuation: isRough
      ? BONE_ECHO_DB / (2 * site.probe.frequencyMhz * boneEchoCm)
      : undefined,
  } as const;
  const artefacts = isRough ? { noiseDb: -14, gainDriftDb: 4, seed: scanSeed } : undefined;
  const exact = await scan(
    {
      phantom,
      artefacts,
      probe: site.probe,
      probeToTissue,
      speckleSeed: scanSeed,
      display,
      tissueToReference,
    },
    job,
  );
  const [targets, sourceOf] = [targetsOf(exact), deformation(phantom)];
  const inCt = targets.map((target) => sourceOf(...transformPoint(usToCt, target)));
  return { sweep: withTrackerNoise(exact, random), usToFixed: fitRigid(targets, inCt), targets };
}

/** The true alignment, shifted and turned about the sweep's middle by exactly these amounts. */
export function displaced(
  { usToFixed, targets }: Pick<Case, 'usToFixed' | 'targets'>,
  mm: number,
  deg: number,
  random: Random,
): Affine {
  return compose(
    usToFixed,
    rigidMotion(scale(direction(random), mm), scale(direction(random), deg), centroid(targets)),
  );
}
