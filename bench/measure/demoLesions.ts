// The demo study's nodule and cyst, whose volumes are known.
import { invert, transformPoint } from '../../src/geometry/affine';
import { outlineAcross, type Outline } from '../../src/measure/outline';
import { reconstruct } from '../../src/reconstruct/reconstruct';
import type { Sweep } from '../../src/sweep/sweep';
import type { Job } from '../../src/workers/job';
import { add, scale, type Vec3 } from '../../src/geometry/vector';
import type { Stroke } from '../../src/segment/stroke/fit';
import { demoUsToCt } from '../../src/simulate/demoScene';
import { neckMaterialAt } from '../../src/simulate/phantoms/neck';
import { NODULE } from '../../src/simulate/phantoms/neckAnatomy';

/** Ellipsoids, in the patient's coordinates. */
const LESIONS: readonly { name: string; insideMm: Vec3; radiiMm: Vec3 }[] = [
  { name: 'nodule', insideMm: NODULE.centreMm, radiiMm: NODULE.radiiMm },
  { name: 'cyst', insideMm: [15, -29, 7], radiiMm: [2.4, 2.2, 3] },
];

/** From edge to edge along each of the patient's axes, in the tracker's coordinates. */
function strokesThrough(insideMm: Vec3, seed: number): Stroke[] {
  const material = neckMaterialAt(...insideMm);
  function edgeToward(direction: Vec3): Vec3 {
    let pointMm = insideMm;
    while (neckMaterialAt(...pointMm) === material) pointMm = add(pointMm, scale(direction, 0.02));
    return transformPoint(invert(demoUsToCt(seed)), pointMm);
  }
  return [0, 1, 2].map((axis) => {
    const along: Vec3 = [Number(axis === 0), Number(axis === 1), Number(axis === 2)];
    return [edgeToward(along), edgeToward(scale(along, -1))];
  });
}

/** `sweep` is the first of the demo study with this seed. */
export async function outlineDemo(
  sweep: Sweep,
  seed: number,
  job: Job,
): Promise<{ name: string; trueMl: number; outline: Outline }[]> {
  const { volume } = await reconstruct([sweep], {}, job);
  const all = [];
  for (const { name, insideMm, radiiMm } of LESIONS) {
    const trueMl = ((4 / 3) * Math.PI * radiiMm.reduce((a, b) => a * b)) / 1000;
    for (const stroke of strokesThrough(insideMm, seed))
      all.push({ name, trueMl, outline: await outlineAcross(volume, stroke, job) });
  }
  return all;
}
