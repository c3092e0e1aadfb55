// Saved means that the archive confirmed exactly this, and doubts travel.
import { text } from '../../../src/formats/dicom/dataset';
import { readRecord } from '../../../src/formats/dicom/record';
import { compose, transformPoint, translation } from '../../../src/geometry/affine';
import { outlineAcross } from '../../../src/measure/outline';
import {
  landmarksOf,
  registrationOf,
  withLandmarks,
  withRegistration,
} from '../../../src/visit/align';
import { namedImage, readImage, withFixed } from '../../../src/visit/images';
import { withSweepList } from '../../../src/visit/joinSweeps';
import { newVisit, readUltrasound } from '../../../src/visit/open';
import { reportTextOf } from '../../../src/visit/findings';
import { withOutline } from '../../../src/visit/outline';
import { reconstructVisit } from '../../../src/visit/reconstruct';
import { restoreVisit, withVolumesOf } from '../../../src/visit/restore';
import { asOpened, isSaved, saveVisit, unsavedOf, writeVisit } from '../../../src/visit/save';
import { findSaves, listFiles } from '../../../src/visit/saves';
import { withMove } from '../../../src/visit/sweepList';
import { ballOnCt, CT_CENTRE, PATIENT, US_CENTRE, US_STUDY } from '../../support/ballOnCt';
import { ballPlusFiles, phantomToReference } from '../../support/ballStudy';
import { blobFiles, memoryArchive } from '../../support/memoryArchive';
import { useJob } from '../../support/pool';

const job = useJob();
const OPTIONS = { spacingMm: 0.6 };
const byHand = (mm = 0) => ({
  usToFixed: compose(translation(CT_CENTRE), translation(US_CENTRE.map((at) => mm - at))),
  method: 'manual',
});
const STROKE = [-8, 8].map((z) => transformPoint(phantomToReference, [0, 0, z]));
const PICTURE = {
  name: 'Axial',
  width: 2,
  height: 1,
  rgba: Uint8Array.of(1, 2, 3, 255, 4, 5, 6, 255),
};
const PAIR = { usMm: US_CENTRE, fixedMm: CT_CENTRE, leftOut: false };
let inputs, opened, worked, archive;

const rebuilt = (visit) => reconstructVisit(visit, job);
const savesOf = async () => (await findSaves(archive, US_STUDY, job)).saves;
const modalitiesAfter = (count) => archive.instances.slice(count).map(({ modality }) => modality);

/** Gives the visit with all that was confirmed, even after a failure. */
async function save(visit, more) {
  let { saved } = visit;
  const lastSeriesNumber = Math.max(...archive.instances.map(({ seriesNumber }) => seriesNumber));
  const destination = { ...archive, lastSeriesNumber, onSaved: (now) => (saved = now), ...more };
  const error = await saveVisit(visit, destination, job).then(
    () => undefined,
    (thrown) => thrown,
  );
  return [{ ...visit, saved }, error?.message];
}

async function restore(at = 0) {
  const saves = await savesOf();
  return (await restoreVisit(saves[at], { archive, newest: saves[0] }, job)).visit;
}

beforeAll(async () => {
  const { sweep, slices } = await ballOnCt();
  inputs = [sweep, ...slices];
  const read = await readUltrasound({ files: blobFiles([sweep]) }, job);
  opened = await rebuilt(asOpened(newVisit(read, { options: OPTIONS })));
  const ct = namedImage(await readImage({ files: blobFiles(slices) }, undefined, job), 'CT');
  const found = await outlineAcross(opened.ultrasound.volume, STROKE, job);
  worked = {
    ...withOutline(withRegistration(withFixed(opened, ct), byHand()), found),
    calipers: [{ uid: '1', tool: 'Length', name: '', pointsMm: STROKE, image: 'ultrasound' }],
    keyImages: [PICTURE],
  };
});
beforeEach(() => (archive = memoryArchive(inputs)));

test.each([
  ['RTSTRUCT', 'Structure set'],
  ['REG', 'Alignment'],
])(
  'a refused %s is not called stored after Restore, and is sent alone',
  async (modality, label) => {
    archive.refused = [modality];
    const [visit, message] = await save(worked);
    expect([message, unsavedOf(visit)]).toEqual([
      `Not saved: ${label}. Your work is kept. Refused.`,
      [label],
    ]);
    const restored = await restore();
    expect(unsavedOf(restored)).toEqual([label]);
    const count = archive.instances.length;
    archive.refused = [];
    expect(isSaved((await save(restored))[0])).toBe(true);
    expect(modalitiesAfter(count)).toEqual([modality, 'KO']);
    expect(isSaved(await restore())).toBe(true);
  },
);

test('every kind of change is unsaved, and taking it back is not', async () => {
  const [visit] = await save(worked);
  const changes = {
    'Outline 1': { outlines: [] },
    measurements: { calipers: [] },
    'key images': { keyImages: [] },
    landmarks: withLandmarks(visit, [PAIR]),
    alignment: withRegistration(visit, { ...byHand(), method: 'imported' }),
    steadying: { steady: true },
    settings: { options: { spacingMm: 0.7 } },
    sweeps: withSweepList(visit, withMove(visit.sweepList, 0, translation([1, 0, 0]), 'hand')),
  };
  for (const [name, change] of Object.entries(changes)) {
    const changed = { ...visit, ...change };
    expect([unsavedOf(changed), isSaved(changed)]).toEqual([[name], false]);
  }
  const same = await rebuilt({ ...visit, options: { ...OPTIONS }, outlines: [...visit.outlines] });
  expect([unsavedOf(opened), unsavedOf(same), isSaved(same)]).toEqual([[], [], true]);
});

test('work on one image stays when another is opened, and both come back', async () => {
  const marked = withLandmarks(worked, [PAIR]);
  const other = {
    ...namedImage(marked.fixed, 'Other'),
    id: 'other',
    source: undefined,
    slices: undefined,
  };
  const switched = withFixed(marked, other);
  expect([landmarksOf(switched), registrationOf(switched)]).toEqual([[], undefined]);
  await save(switched);
  expect(archive.of('RTSTRUCT')).toHaveLength(1);
  const [newest] = await savesOf();
  const { visit, missing } = await restoreVisit(newest, { archive }, job);
  const back = withFixed(visit, visit.images[0]);
  expect([missing, landmarksOf(back), registrationOf(back)]).toMatchObject([
    ['Other'],
    [PAIR],
    byHand(),
  ]);
});

test('the newest save is the last one made, whatever the clocks say; an earlier one can become it', async () => {
  const tomorrow = new Date(Date.now() + 864e5).toISOString();
  const [first] = await save(worked, { lastSavedAtUtc: tomorrow });
  const lastSavedAtUtc = (await savesOf())[0].record.savedAtUtc;
  const outlines = first.outlines.map((each) => ({ ...each, name: 'Later' }));
  await save({ ...first, outlines }, { lastSavedAtUtc });
  expect((await restore()).outlines[0].name).toBe('Later');

  const count = archive.instances.length;
  await save(await restore(1), { lastSavedAtUtc: (await savesOf())[0].record.savedAtUtc });
  expect(modalitiesAfter(count)).toEqual(['SEG', 'SR', 'RTSTRUCT', 'KO']);
  expect((await restore()).outlines[0].name).toBe('Outline 1');
});

test('an unchanged volume is stored once, also by a later session that restores nothing', async () => {
  await save(opened);
  const [newest] = await savesOf();
  const count = archive.instances.length;
  await save(await withVolumesOf({ ...opened, outlines: worked.outlines }, newest, archive));
  expect(modalitiesAfter(count)).toEqual(['SEG', 'SR', 'KO']);
  await save(await withVolumesOf(worked, newest, archive));
  expect(archive.of('US')).toHaveLength(3);
});

test('a download has all objects, and leaves what is saved as it is', async () => {
  await save(worked);
  const restored = await restore();
  expect((await writeVisit(restored, job)).map(({ name }) => name.slice(0, -4))).toEqual(
    'volume segmentation keyImages report registration structureSet manifest'.split(' '),
  );
  expect(isSaved(restored)).toBe(true);
});

test('key images, and an outline drawn at another spacing, come back exactly', async () => {
  await save(await rebuilt({ ...worked, options: { spacingMm: 0.9 } }));
  const { outlines, keyImages } = await restore();
  expect(keyImages.map((each) => ({ ...each, rgba: [...each.rgba] }))).toEqual([
    { ...PICTURE, rgba: [...PICTURE.rgba] },
  ]);
  expect(JSON.stringify(outlines[0].metrics)).toBe(JSON.stringify(worked.outlines[0].metrics));
});

test('doubts are in the text and in every object, and come back with Restore', async () => {
  const moved = withMove(worked.sweepList, 0, translation([1, 0, 0]), 'hand');
  const visit = await rebuilt(withSweepList(worked, moved));
  const DOUBTS = /The sweeps have changed since.*NOT CHECKED: sweep 1 was moved by hand/s;
  expect(reportTextOf(worked)).not.toMatch(/changed|by hand/);
  expect(reportTextOf(visit)).toMatch(DOUBTS);
  await save(visit);
  for (const modality of ['US', 'SEG', 'SR', 'RTSTRUCT', 'OT']) {
    const { dataset, bytes } = archive.of(modality).at(-1);
    expect(text(dataset, 'SeriesDescription')).toMatch(/with warnings/);
    expect(`${Buffer.from(bytes)}`).toContain('Warning: NOT CHECKED: sweep 1 was moved by hand.');
  }
  const registration = archive.of('REG').at(-1).dataset;
  expect(text(registration, 'SeriesDescription')).toMatch(/with warnings/);
  expect(`${Buffer.from(archive.of('RTSTRUCT')[0].bytes)}`).toContain('The sweeps have changed');
  expect(reportTextOf(await restore())).toMatch(DOUBTS);

  const { bytes, dataset } = archive.of('US').at(-1);
  const reopened = newVisit(await readUltrasound({ files: blobFiles([bytes]) }, job));
  expect(reportTextOf(reopened)).toContain(readRecord(dataset).doubts[0]);
});

test('a recording that names no patient is stored under the open study only once that is confirmed', async () => {
  const files = ballPlusFiles().map(({ name, bytes }) => ({ name, blob: new Blob([bytes]) }));
  const origin = {
    study: { ...PATIENT, StudyInstanceUID: US_STUDY },
    imported: { files },
    options: OPTIONS,
  };
  const visit = await rebuilt(newVisit(await readUltrasound({ files }, job), origin));
  expect((await save(visit))[1]).toMatch(/names no patient/);
  expect(modalitiesAfter(inputs.length)).toEqual([]);
  await save({ ...visit, isIdentityAssumed: false });
  expect(modalitiesAfter(inputs.length)).toEqual(['US', 'US', 'KO']);
  expect(isSaved(await restore())).toBe(true);

  const download = await writeVisit({ ...visit, isIdentityAssumed: false }, job);
  const study = { PatientID: 'OTHER', StudyInstanceUID: '2.25.9' };
  const [downloaded] = (await listFiles(download, job)).saves;
  await expect(restoreVisit(downloaded, { study }, job)).rejects.toThrow(/another patient/);
});

test('a finished volume is stored once, and its outlines refer to it', async () => {
  await save(opened);
  const read = await readUltrasound({ files: blobFiles([archive.of('US')[1].bytes]) }, job);
  const count = archive.instances.length;
  await save({ ...newVisit(read), outlines: worked.outlines });
  expect(modalitiesAfter(count)).toEqual(['SEG', 'SR', 'KO']);
  const restored = await restore();
  expect(isSaved(restored)).toBe(true);
  expect(restored.outlines[0].metrics.volumeMl).toBeCloseTo(worked.outlines[0].metrics.volumeMl, 6);
});
