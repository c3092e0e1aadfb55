// Trials on sweeps that are simulated from real CTs.
import { between, seededRandom, type Random } from '../../src/common/random';
import { compose, invert, type Affine } from '../../src/geometry/affine';
import { separationMm } from '../../src/geometry/rigid';
import { reconstruct } from '../../src/reconstruct/reconstruct';
import type { FixedImage } from '../../src/register/images';
import type { Job } from '../../src/workers/job';
import type { Bodies } from './bodies';
import { displaced, probePathAt, simulateCase, type Case, type Realism } from './cases';
import { SITES, type Site } from './sites';
import type { Trial } from './trial';

interface Kind {
  readonly realism: Realism;
  /** With none, the whole CT is searched. */
  readonly start?: (sweep: Case, random: Random) => Affine;
  readonly otherBody?: boolean;
  /** The CT shows nothing but bone, as a model made from its surface does. */
  readonly boneOnly?: boolean;
  /** The sweep is given as a volume, so its beams are not known. */
  readonly asVolume?: boolean;
}

const near: Kind['start'] = (sweep, random) => displaced(sweep, 30, 20, random);
const within10Mm: Kind['start'] = (sweep, random) => displaced(sweep, 10, 10, random);

export const KINDS = {
  near: { realism: 'clean', start: near },
  deformed: { realism: 'deformed', start: near },
  bone: { realism: 'rough', start: near },
  'bone-faint': { realism: 'fasciae', start: near },
  'bone-only': {
    realism: 'rough',
    start: (sweep, random) => displaced(sweep, 20, 10, random),
    boneOnly: true,
  },
  everywhere: { realism: 'clean' },
  'everywhere-deformed': { realism: 'deformed' },
  volume: { realism: 'rough', start: near, asVolume: true },
  'volume-everywhere': { realism: 'rough', asVolume: true },
  far: {
    realism: 'rough',
    start: (sweep, random) =>
      displaced(sweep, between(random, 45, 120), between(random, 0, 90), random),
  },
  'other-body': { realism: 'rough', start: within10Mm, otherBody: true },
} satisfies Record<string, Kind>;

const BONE_HU = 230;

const boneOf = (ct: FixedImage): FixedImage => ({
  ...ct,
  voxels: Int16Array.from(ct.voxels, (hounsfield) => (hounsfield > BONE_HU ? 800 : 0)),
});

/** Moves a pose to the skin of the other body, on the side that is most like this site's. */
function toOtherBody(site: Site, bodies: Bodies, seed: number): [Site['ct'], Affine] {
  const others = SITES.filter(({ ct }) => ct !== site.ct);
  const gapDeg = ({ aroundDeg }: Site): number => Math.abs(aroundDeg - site.aroundDeg);
  const { ct, level } = others.reduce((a, b) => (gapDeg(b) < gapDeg(a) ? b : a));
  const [from, to] = [site, { ...site, ct, level }].map((at) =>
    probePathAt(at, bodies[at.ct].tissue, seed),
  );
  const middle = from.length >> 1;
  return [ct, compose(to[middle], invert(from[middle]))];
}

export async function simulatedTrial(
  name: keyof typeof KINDS,
  site: Site,
  seed: number,
  bodies: Bodies,
  job: Job,
): Promise<Trial> {
  const kind: Kind = KINDS[name];
  const simulated = await simulateCase(site, bodies[site.ct].tissue, seed, job, kind.realism);
  const own = kind.start?.(simulated, seededRandom(seed + 0x10000));
  const [body, toOther] = kind.otherBody ? toOtherBody(site, bodies, seed) : [site.ct];
  const sweeps = [simulated.sweep];
  const spacingMm = 2 * site.probe.pixelMm;
  return {
    name: site.name,
    request: {
      moving: kind.asVolume
        ? { volume: (await reconstruct(sweeps, { spacingMm }, job)).volume }
        : { sweeps },
      fixed: kind.boneOnly ? boneOf(bodies[body].ct) : bodies[body].ct,
      start: own && toOther ? compose(toOther, own) : own,
      search: own ? 'near' : 'everywhere',
    },
    errorMmOf: toOther
      ? undefined
      : (found) => separationMm(found, simulated.usToFixed, simulated.targets),
  };
}

/** The earlier sweep crosses this one at right angles, with its own gain, speckle and tracker. */
export async function priorTrial(
  site: Site,
  seed: number,
  bodies: Bodies,
  job: Job,
): Promise<Trial> {
  const { tissue } = bodies[site.ct];
  const now = await simulateCase(site, tissue, seed, job, 'rough');
  const crossing: Site = { ...site, travel: site.travel === 'up' ? 'sideways' : 'up' };
  const earlier = await simulateCase(crossing, tissue, seed, job, 'rough', 1);
  const { volume } = await reconstruct([earlier.sweep], { spacingMm: 2 * site.probe.pixelMm }, job);
  const truth = { ...now, usToFixed: compose(invert(earlier.usToFixed), now.usToFixed) };
  return {
    name: site.name,
    request: {
      moving: { sweeps: [now.sweep] },
      fixed: { ...volume, modality: 'US', identity: {}, warnings: [] },
      start: displaced(truth, 15, 12, seededRandom(seed)),
    },
    errorMmOf: (found) => separationMm(found, truth.usToFixed, truth.targets),
  };
}
