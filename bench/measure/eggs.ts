// Yu et al.'s egg experiment: speckled eggs of known volume, scanned by hand and reconstructed.
import { between, normal, seededRandom } from '../../src/common/random';
import { rotation } from '../../src/geometry/affine';
import type { Volume } from '../../src/geometry/grid';
import { add, normalize, perAxis, scale, type Vec3 } from '../../src/geometry/vector';
import { reconstruct } from '../../src/reconstruct/reconstruct';
import { handPath } from '../../src/simulate/hand';
import type { Inclusion } from '../../src/simulate/phantoms/inclusions';
import { scan } from '../../src/simulate/scan';
import type { Display } from '../../src/simulate/scanner/display';
import { LINEAR_PROBE } from '../../src/simulate/scanner/probe';
import type { Job } from '../../src/workers/job';

export interface Conditions {
  readonly display?: Partial<Display>;
  readonly spacingMm?: number;
  /** By default 1.5 to 7. */
  readonly volumesMl?: readonly [number, number];
  /** In place of a random one. */
  readonly echogenicity?: number;
}

interface ScannedEgg {
  readonly egg: Inclusion;
  readonly volume: Volume;
  /** Somewhere in its inner half. */
  readonly clickMm: Vec3;
}

const MARGIN_MM = 6;

/** Odd seeds give a dark egg (6 to 26 dB below the gel), even ones a bright egg (6 to 11 dB above). */
export async function scanEgg(
  seed: number,
  { display, spacingMm, echogenicity, volumesMl = [1.5, 7] }: Conditions,
  job: Job,
): Promise<ScannedEgg> {
  const random = seededRandom(seed);
  const direction = (): Vec3 => normalize(perAxis(() => normal(random)));
  const [volumeMl, slimness] = [between(random, ...volumesMl), between(random, 1.2, 1.5)];
  const waistMm = Math.cbrt((750 * volumeMl) / Math.PI / slimness);
  const reachMm = waistMm * slimness + MARGIN_MM;
  const egg: Inclusion = {
    centreMm: [0, reachMm, 0],
    radiiMm: [waistMm, waistMm, waistMm * slimness],
    turn: rotation(direction(), between(random, 0, 180)),
    taper: between(random, 0.1, 0.3),
    echogenicity: echogenicity ?? (seed % 2 ? between(random, 0.05, 0.5) : between(random, 2, 3.5)),
  };
  const probeToTissue = handPath({
    fromMm: [0, 0, -reachMm],
    toMm: [0, 0, reachMm],
    beam: [0, 1, 0],
    array: [1, 0, 0],
    frames: Math.round((2 * reachMm) / between(random, 0.3, 0.6)),
    seed,
  });
  const sweep = await scan(
    {
      phantom: { kind: 'inclusions', backgroundEchogenicity: 1, inclusions: [egg] },
      probe: { ...LINEAR_PROBE, widthMm: 2 * reachMm, depthMm: 2 * reachMm },
      probeToTissue,
      speckleSeed: seed,
      display,
    },
    job,
  );
  const { volume } = await reconstruct([sweep], { spacingMm }, job);
  return {
    egg,
    volume,
    clickMm: add(egg.centreMm, scale(direction(), between(random, 0, waistMm / 2))),
  };
}
