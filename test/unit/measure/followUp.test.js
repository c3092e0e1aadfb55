import Papa from 'papaparse';
import { rotation } from '../../../src/geometry/affine';
import { diametersOf } from '../../../src/measure/diameters';
import { changesIn } from '../../../src/measure/finding';
import { changesOf } from '../../../src/measure/history';
import { shapeOf } from '../../../src/measure/metrics';
import { outlineAcross } from '../../../src/measure/outline';
import { compareVisit } from '../../../src/visit/compare';
import { findEarlierVisits } from '../../../src/visit/earlierVisits';
import { findingsOf, findingsPageOf, reportTextOf } from '../../../src/visit/findings';
import { newVisit, readUltrasound } from '../../../src/visit/open';
import { withOutline } from '../../../src/visit/outline';
import { reconstructVisit } from '../../../src/visit/reconstruct';
import { restoreVisit } from '../../../src/visit/restore';
import { saveVisit } from '../../../src/visit/save';
import { findSaves } from '../../../src/visit/saves';
import { writeFile } from '../../../src/visit/writers';
import { followUpVisit, STILL_RADIUS_MM } from '../../support/followUp';
import { blobFiles, memoryArchive } from '../../support/memoryArchive';
import { useJob } from '../../support/pool';
import { ballMl, cubeGrid, draw } from '../../support/shapes';

const job = useJob();

test('a change is measurable only beyond the ranges, and only then has a doubling time', () => {
  const size = (date, volumeMl, times) => ({
    ...{ date, volumeMl, longestMm: 10 * volumeMl },
    volumeRangeMl: times && [volumeMl / times, volumeMl * times],
  });
  const history = [size('20240101', 1, 1.2), size('20240301', 3, 1.2)];
  expect(changesOf(size('20240410', 4, 1.2), history)).toMatchObject([
    { since: 'last', isMeasurable: false, doublingDays: undefined, longestMm: 10 },
    { since: 'first', isMeasurable: true, doublingDays: 50, volumeShare: 3 },
  ]);
  expect(changesOf(size('20240410', 0.5, 1.2), [history[0]])).toMatchObject([
    { isMeasurable: true, doublingDays: undefined, volumeShare: -0.5 },
  ]);
  expect(changesOf(size('20240410', 2), [size(undefined, 1)])).toMatchObject([
    { isMeasurable: undefined, doublingDays: undefined },
  ]);
});

test("the diameters follow the probe's or the patient's axes", () => {
  const shape = shapeOf(
    draw(cubeGrid(24, 0.4), ([x, y, z]) => Math.hypot(x / 4, y / 7, z / 10) < 1),
  );
  const along = (of, toAxes) =>
    diametersOf(shape, { of, toAxes }).map(({ name, mm }) => `${name} ${Math.round(mm)}`);
  expect(along('probe', rotation([1, 0, 0], 90))).toEqual([
    'depth 14',
    'across the probe 8',
    'along the sweep 20',
  ]);
  expect(along('patient', rotation([0, 0, 1], 90))).toEqual([
    'anteroposterior 8',
    'transverse 14',
    'craniocaudal 20',
  ]);
});

describe('three visits', () => {
  const NAME = '=<img src=x onerror=alert(1)>';
  const VISITS = [
    followUpVisit(1, '20240101', 4),
    followUpVisit(2, '20250101', 5.04),
    followUpVisit(3, '20260101', 6.35),
  ];
  const archive = memoryArchive(VISITS.map(({ bytes }) => bytes));
  const studies = VISITS.map(({ identity }) => ({
    studyUid: identity.StudyInstanceUID,
    studyDate: identity.StudyDate,
  }));
  const open = async ({ bytes }) =>
    reconstructVisit(newVisit(await readUltrasound({ files: blobFiles([bytes]) }, job)), job);
  const outlined = async (visit, stroke, facts) =>
    withOutline(visit, {
      ...(await outlineAcross(visit.ultrasound.volume, stroke, job)),
      ...facts,
    });
  const compared = async (visit) =>
    compareVisit(visit, await findEarlierVisits(visit.identity, studies, { archive }, job), job);
  const save = (visit) => saveVisit(visit, { ...archive, lastSeriesNumber: 0, onSaved() {} }, job);
  let last;

  beforeAll(async () => {
    const facts = { name: NAME, side: 'left', site: '</h2>pole', note: 'Of that day' };
    const first = await outlined(await open(VISITS[0]), VISITS[0].strokes[0], facts);
    await save(await outlined(first, VISITS[0].strokes[1], { name: 'Cyst' }));
    // The reader has drawn one lesion before comparing.
    await save(await compared(await outlined(await open(VISITS[1]), VISITS[1].strokes[0])));
    last = await compared(await open(VISITS[2]));
    await save(last);
  });

  test('each lesion is carried over once, with all its visits and its true growth', () => {
    const [grown, still, ...others] = findingsOf(last);
    expect(others).toEqual([]);
    expect(grown).toMatchObject({ name: NAME, side: 'left', note: undefined });
    expect(grown.history.map(({ date }) => date)).toEqual(['20240101', '20250101']);
    expect(Math.abs(grown.metrics.volumeMl / ballMl(6.35) - 1)).toBeLessThan(0.1);
    for (const { doublingDays } of changesIn(grown))
      expect(Math.abs(doublingDays / 365 - 1)).toBeLessThan(0.15);
    expect(Math.abs(still.metrics.volumeMl / ballMl(STILL_RADIUS_MM) - 1)).toBeLessThan(0.12);
    expect(changesIn(still).map(({ isMeasurable }) => isMeasurable)).toEqual([false, false]);
  });

  test('the history comes back with Restore', async () => {
    const { saves } = await findSaves(archive, '2.25.3', job);
    const { visit } = await restoreVisit(saves[0], { archive }, job);
    expect(reportTextOf(visit)).toBe(reportTextOf(last));
  });

  test("the table and the page give the same figures, and users' text stays text", async () => {
    const [findings, { identity }] = [findingsOf(last), last];
    const table = await writeFile({ kind: 'table', findings, calipers: [], identity });
    const rows = Papa.parse(await table.text(), { header: true }).data;
    const change = rows.find(({ quantity }) => quantity === 'volume change since first visit');
    expect(change).toMatchObject({
      ...{ format_version: '2', name: `'${NAME}`, side: 'left', measurable_change: 'true' },
      ...{ date: '2026-01-01', earlier_date: '2024-01-01' },
    });
    const page = await (await writeFile({ kind: 'findings', page: findingsPageOf(last) })).text();
    expect(page).toContain(`Since first visit (2024-01-01): volume +${Math.round(change.value)}%`);
    expect(page).toContain('Patient: Follow Up, ID F-1');
    expect(page.match(/<image /g)).toHaveLength(6);
    expect(page).not.toMatch(/<img|<\/h2>pole/);
  });

  test.each([
    ['NO_EARLIER_VISIT', VISITS[0]],
    ['NOT_ALIGNED', followUpVisit(4, '20270101')],
    ['OTHER_PATIENT', followUpVisit(4, '20270101', 5, { PatientName: 'Other', PatientID: 'F-1' })],
  ])('%s is refused', async (code, visit) => {
    await expect(compared(await open(visit))).rejects.toMatchObject({ code });
  });
});
