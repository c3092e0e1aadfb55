import { between, seededRandom, type Random } from '../../src/common/random';
import { compose, invert, type Affine } from '../../src/geometry/affine';
import { alignToCt, type CtAlignment } from '../../src/register/ct/alignToCt';
import type { Job } from '../../src/workers/job';
import type { Bodies } from './bodies';
import { displaced, errorsMm, probePathAt, simulateCase, type Case } from './cases';
import { SITES, type Site } from './sites';

export interface Outcome extends CtAlignment {
  readonly site: string;
  /** Infinite where the CT is not of the body that was scanned. */
  readonly errorMm: { readonly rms: number; readonly worst: number };
  readonly seconds: number;
  readonly cpuSeconds: number;
}

interface Kind {
  readonly start: (sweep: Case, random: Random) => Affine;
  readonly otherBody?: boolean;
}

export const KINDS = {
  near: { start: (sweep, random) => displaced(sweep, 30, 20, random) },
  far: {
    start: (sweep, random) =>
      displaced(sweep, between(random, 50, 120), between(random, 20, 120), random),
  },
  'other-body': { start: (sweep, random) => displaced(sweep, 10, 5, random), otherBody: true },
} satisfies Record<string, Kind>;

/** Carries a pose to the skin of the other body, on the side that is most like this site's. */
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

export async function runTrial(
  name: keyof typeof KINDS,
  site: Site,
  seed: number,
  bodies: Bodies,
  job: Job,
): Promise<Outcome> {
  const kind: Kind = KINDS[name];
  const simulated = await simulateCase(site, bodies[site.ct].tissue, seed, job);
  const own = kind.start(simulated, seededRandom(seed + 0x10000));
  const [body, carry] = kind.otherBody ? toOtherBody(site, bodies, seed) : [site.ct];
  const start = carry ? compose(carry, own) : own;

  const [startedMs, startedCpu] = [performance.now(), process.cpuUsage()];
  const result = await alignToCt([simulated.sweep], bodies[body].ct, { start }, job);
  const { user, system } = process.cpuUsage(startedCpu);
  return {
    ...result,
    site: site.name,
    errorMm: carry ? { rms: Infinity, worst: Infinity } : errorsMm(simulated, result.usToCt),
    seconds: (performance.now() - startedMs) / 1000,
    cpuSeconds: (user + system) / 1e6,
  };
}
