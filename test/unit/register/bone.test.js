import { LEG_FILES, legTrial, partOfLeg } from '../../../bench/alignment/legs';
import { readCt, readSweep } from '../../../bench/alignment/recorded';
import { runTrial } from '../../../bench/alignment/trial';
import {
  compose,
  fromColumns,
  IDENTITY,
  rotation,
  transformPoint,
  transformVector,
} from '../../../src/geometry/affine';
import { moveVolume } from '../../../src/geometry/grid';
import { distance, dot, normalize, subtract } from '../../../src/geometry/vector';
import { indexAt } from '../../../src/image/connected';
import { cropBone, surfaceOf } from '../../../src/register/bone/surface';
import { describeIf, hasSharedData, sharedPath } from '../../support/available';
import { figure } from '../../support/figure';
import { useJob } from '../../support/pool';

const job = useJob();

test('the distances and normals around a ball of bone are those of the ball, on a turned grid', async () => {
  const [size, radiusMm] = [[61, 57, 33], 12];
  const indexToWorld = compose(
    rotation([1, 2, 3], 40),
    fromColumns([0.8, 0, 0], [0, 0.8, 0], [0, 0, -1.4], [5, 6, 7]),
  );
  const centreMm = transformPoint(indexToWorld, [29.3, 28.1, 16.4]);
  const depthMm = (grid, at) =>
    radiusMm - distance(transformPoint(grid.indexToWorld, indexAt(at, grid.size)), centreMm);
  const grid = { size, indexToWorld };
  const voxels = Int16Array.from(
    { length: 61 * 57 * 33 },
    (_, at) => 250 + 100 * depthMm(grid, at),
  );
  const box = { first: [0, 0, 0], size };
  const surface = surfaceOf(
    await cropBone({ grid, voxels, modality: 'CT' }, box, { spacingMm: 1, reach: 15 }, job),
  );
  const worst = { nearMm: 0, farMm: 0, cosine: 1 };
  for (let at = 0; at < surface.voxels.length / 4; at++) {
    const trueMm = -depthMm(surface.grid, at);
    if (trueMm < -2 || trueMm > 8) continue;
    const [eighths, ...normal] = surface.voxels.subarray(4 * at, 4 * at + 4);
    const band = Math.abs(trueMm) < 0.5 ? 'nearMm' : 'farMm';
    worst[band] = Math.max(worst[band], Math.abs(eighths / 8 - trueMm));
    const outward = subtract(
      transformPoint(surface.grid.indexToWorld, indexAt(at, surface.grid.size)),
      centreMm,
    );
    const found = transformVector(surface.grid.indexToWorld, normal);
    worst.cosine = Math.min(worst.cosine, dot(normalize(found), normalize(outward)));
  }
  expect(worst.nearMm).toBeLessThan(0.3);
  expect(worst.farMm).toBeLessThan(0.7);
  expect(worst.cosine).toBeGreaterThan(0.9);
});

describeIf(hasSharedData)('a real leg on the CT of its fibula', () => {
  let [ct, pass] = [];
  beforeAll(async () => {
    ct = await readCt(sharedPath('data'), LEG_FILES.ct);
    pass = await readSweep(sharedPath('data'), LEG_FILES[1]);
  });
  const run = (sweep, hasStart, fixed = ct) =>
    runTrial(legTrial('', sweep, fixed, 1, hasStart), job);

  test.each([
    ['whole', true, 3.7],
    ['whole', false, 3.7],
    ['knee end', false, 5.4],
  ])(
    '%s, with a start: %s, is trusted within %s mm of the tracked truth',
    async (part, hasStart, limitMm) => {
      const { trusted, errorMm, registration } = await run(partOfLeg(pass, part), hasStart);
      expect(trusted).toBe(true);
      expect(figure(`leg ${part} mm`, errorMm)).toBeLessThan(
        Math.min(limitMm, registration.check.uncertaintyMm),
      );
    },
  );

  test('its shaft is not trusted, and the free direction is named', async () => {
    const { registration, evidence } = await run(partOfLeg(pass, 'shaft'), true);
    expect(registration.check.reasons[0].message).toBe(
      'The bone does not fix the shift along the head-foot axis.',
    );
    expect(Math.abs(evidence.bone.undetermined[0].axis[2])).toBeGreaterThan(0.9);
  });

  test('is not trusted on the mirrored bone', async () => {
    const mirrored = { ...ct, ...moveVolume(ct, IDENTITY.with(0, -1)) };
    expect((await run(partOfLeg(pass, 'ankle end'), false, mirrored)).trusted).toBe(false);
  });

  test('frames cut off above the bone say that they show none', async () => {
    const upper = {
      ...partOfLeg(pass, 'upper shaft'),
      mask: pass.mask.map((_, at) => Number(at < 70 * pass.width)),
    };
    const { registration } = await run(upper, true);
    expect(registration.check.reasons[0].message).toMatch(/shows none of its bone/);
  });
});
