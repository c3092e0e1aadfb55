import fc from 'fast-check';
import { readLandmarkTable } from '../../../src/formats/tables/landmarkTable';
import { checkRigid, readMatrix, writeMatrixText } from '../../../src/formats/tables/matrixText';
import {
  compose,
  IDENTITY,
  rotation,
  toRows,
  transformPoint,
  translation,
} from '../../../src/geometry/affine';
import { axisAlignedGrid } from '../../../src/geometry/grid';
import { carryLandmarks } from '../../../src/register/carryLandmarks';
import { isRigid, rigidMotion, separationMm } from '../../../src/geometry/rigid';
import { fitLandmarks as fitOn, withNewPairs } from '../../../src/register/landmarks';
import { frameAt, range, sweepOf } from '../../support/sweeps';

const POINTS = [
  [0, 0, 0],
  [40, 0, 5],
  [0, 30, -4],
  [35, 28, 0],
  [10, 12, 33],
  [22, 5, -25],
];
const usToCt = compose(translation([10, 20, 30]), rotation([1, 2, 3], 30));
const boxOf = (originMm, sideMm) => ({
  grid: axisAlignedGrid([10, 10, 10], originMm, [sideMm / 10, sideMm / 10, sideMm / 10]),
  voxels: new Uint8Array(1000).fill(1),
  modality: 'CT',
});
const moving = { volume: boxOf([-10, -10, -30], 70) };
const fitLandmarks = (pairs, fixed = boxOf([-400, -400, -400], 900)) => {
  const { registration, ...fit } = fitOn(pairs, { moving, fixed });
  return { ...fit, usToCt: registration.usToFixed, verdict: registration.check };
};
const pairsOf = (points, matrix = usToCt) =>
  points.map((usMm) => ({ usMm, fixedMm: transformPoint(matrix, usMm) }));

test('recovers any rigid motion, also from three pairs', () => {
  const vector = fc.tuple(...Array(3).fill(fc.integer({ min: -180, max: 180 })));
  const property = fc.property(
    vector,
    vector,
    fc.integer({ min: 3, max: 6 }),
    (shift, turn, count) => {
      const truth = compose(translation(shift), rotation(turn, Math.hypot(...turn), [5, 6, 7]));
      expect(separationMm(rigidMotion(shift, turn, [5, 6, 7]), truth, POINTS)).toBeLessThan(1e-9);
      const fit = fitLandmarks(pairsOf(POINTS.slice(0, count), truth));
      expect(separationMm(fit.usToCt, truth, POINTS)).toBeLessThan(1e-9);
    },
  );
  fc.assert(property, { seed: 1 });
});

test('a misplaced pair has the largest residual, and leaving it out restores the pose', () => {
  const pairs = pairsOf(POINTS);
  pairs[3].fixedMm[1] += 10;
  const spoiled = fitLandmarks(pairs);
  expect(spoiled.residualsMm.indexOf(Math.max(...spoiled.residualsMm))).toBe(3);
  expect(spoiled.verdict.reasons[0].message).toMatch(/^Pair 4 /);

  const mended = fitLandmarks(pairs.with(3, { ...pairs[3], leftOut: true }));
  expect(separationMm(mended.usToCt, usToCt, POINTS)).toBeLessThan(1e-9);
  expect(mended.residualsMm[3]).toBeCloseTo(10);
  expect(mended.rmsMm).toBeCloseTo(0);
  expect(mended.verdict).toBeUndefined();
});

test('refuses too few pairs and pairs on a line', () => {
  expect(() => fitLandmarks(pairsOf(POINTS.slice(0, 2)))).toThrow(/needs 3 pairs.*has 2/);
  const nearLine = [
    [0, 0, 0],
    [20, 20.5, 20],
    [50, 50, 50],
  ];
  expect(() => fitLandmarks(pairsOf(nearLine))).toThrow(/one line/);
});

test('mirrored points give a large error and no reflection', () => {
  const fit = fitLandmarks(POINTS.map(([x, y, z]) => ({ usMm: [x, y, z], fixedMm: [-x, y, z] })));
  expect(isRigid(fit.usToCt)).toBe(true);
  expect(fit.rmsMm).toBeGreaterThan(10);
  expect(fit.verdict.trusted).toBe(false);
});

test('points in RAS fit perfectly, but lie outside the CT and are not trusted', () => {
  const ct = boxOf([-10, 10, 0], 80);
  const inRas = compose(rotation([0, 0, 1], 180), usToCt);
  expect(fitLandmarks(pairsOf(POINTS), ct).verdict).toBeUndefined();
  expect(fitLandmarks(pairsOf(POINTS, inRas), ct).verdict.reasons).toMatchObject([
    { message: expect.stringMatching(/outside the CT/), whatToTry: expect.stringMatching(/RAS/) },
  ]);
});

test('reading a table twice does not double it', () => {
  const first = pairsOf(POINTS.slice(0, 4)).with(1, { ...pairsOf(POINTS)[1], leftOut: true });
  expect(withNewPairs(first, pairsOf(POINTS))).toEqual([...first, ...pairsOf(POINTS.slice(4))]);
});

test('a landmark moves with its sweep, and is left out where it could belong to either', () => {
  const recorded = [0, 20].map((fromMm) =>
    sweepOf(
      range(30, (n) => frameAt(fromMm + n)),
      () => 100,
    ),
  );
  const rangesWith = (correction) =>
    [IDENTITY, correction].map((each, recording) => ({
      recording,
      firstFrame: 0,
      lastFrame: 29,
      correction: each,
    }));
  const [asTracked, corrected] = [IDENTITY, translation([6, 0, 0])].map(rangesWith);
  const pairs = pairsOf([5, 25, 45].map((z) => [4, 4, z]));
  const carried = carryLandmarks(pairs, recorded, asTracked, corrected);
  expect(carried).toEqual([
    pairs[0],
    { ...pairs[1], leftOut: true },
    { ...pairs[2], usMm: [10, 4, 45] },
  ]);
  expect(carryLandmarks(carried, recorded, corrected, asTracked)[2]).toEqual(pairs[2]);
});

describe('landmark tables', () => {
  const HEADER = 'us_x,us_y,us_z,ct_x,ct_y,ct_z';
  const read = (text, encoding) => readLandmarkTable(Buffer.from(text, encoding));

  test.each([
    ['plain', `${HEADER}\n1.5,-2,3,4,5,6e1\n`],
    ['UTF-16', `\ufeff${HEADER}\r\n1.5,-2,3,4,5,60`],
    ['decimal commas', `${HEADER.replaceAll(',', ';')}\n1,5;−2;3;4;5;60\n;;;;;\n`],
    [
      'title, names, other order',
      'Neck\n\nname,CT X,CT Y,CT Z,US X,US Y,US Z\n"a, b",4,5,60,1.5,-2,3',
    ],
  ])('reads %s', (name, text) => {
    expect(read(text, name === 'UTF-16' ? 'utf16le' : 'utf8')).toEqual([
      { usMm: [1.5, -2, 3], fixedMm: [4, 5, 60] },
    ]);
  });

  test.each([
    ['1,2,3,4,5,6', /needs a header/],
    [`${HEADER}\n1,2,3,4,5,6\n1,2,,4,5,6`, /Line 3 has "" for us_z/],
    [`${HEADER}\n1,5,2,3,4,5,6`, /Line 2 has more values/],
    [`${HEADER}\n#REF!,2,3,4,5,6`, /"#REF!" for us_x/],
    [`${HEADER}\n"1,234",2.5,3,4,5,6`, /"1,234" for us_x/],
  ])('refuses %j', (text, message) => expect(() => read(text)).toThrow(message));
});

describe('matrix files', () => {
  const read = (text) => checkRigid(readMatrix(Buffer.from(text)));

  test('are read exactly as written, and as other programs write them', () => {
    expect(readMatrix(writeMatrixText(usToCt, '2 notes'))).toEqual(usToCt);
    expect(read(JSON.stringify(toRows(usToCt)))).toEqual(usToCt);
    expect(read(toRows(usToCt).join(';').replaceAll('.', ','))).toEqual(usToCt);
  });

  test.each([
    ['1 0 0 0 1 0 0 0 1', /16 numbers/],
    [usToCt.join(' '), /column by column/],
    ['-1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1', /not rigid/],
    ['1.01 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1', /not rigid/],
  ])('refuses %s', (text, message) => expect(() => read(text)).toThrow(message));
});
