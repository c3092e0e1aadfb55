// Visits that the viewer of 0.2.0 saved, against what that viewer showed.
import { readFileSync } from 'node:fs';
import { registrationOf, statusOfAlignment } from '../../../src/visit/align';
import { imageOfSave, restoreVisit } from '../../../src/visit/restore';
import { isSaved, saveVisit, unsavedOf } from '../../../src/visit/save';
import { findSaves, listFiles } from '../../../src/visit/saves';
import { blobFiles, memoryArchive, releasedVisit } from '../../support/memoryArchive';
import { useJob } from '../../support/pool';

const FIGURES = JSON.parse(readFileSync('test/released/2bfad70/visits/figures.json'));
const job = useJob();
const sumOf = (values) => values?.reduce((a, b) => a + b, 0);

const figuresOf = (visit) => ({
  size: visit.ultrasound.volume.grid.size,
  voxelSum: sumOf(visit.ultrasound.volume.voxels),
  flowSum: sumOf(visit.ultrasound.flow?.voxels),
  maskSums: visit.recordings.map(({ sweep }) => sumOf(sweep.mask)),
  steady: visit.steady,
  sweeps: visit.sweepList,
  ...registrationOf(visit),
  landmarks: visit.landmarks.length,
  outlines: visit.outlines.map((each) => ({
    ...each,
    ...each.metrics,
    earlierMl: each.history?.[0].volumeMl,
  })),
  calipers: visit.calipers.map((each) => ({
    ...each,
    image: each.image === visit.fixed?.id ? 'fixed' : each.image,
  })),
  keyImages: visit.keyImages,
});

function expectWhole(visit, name) {
  const near = (_, value) =>
    typeof value === 'number' && !Number.isInteger(value) ? expect.closeTo(value, 3) : value;
  const shown = JSON.stringify({ ...FIGURES[name], trusted: undefined });
  expect(figuresOf(visit)).toMatchObject(JSON.parse(shown, near));
}

async function restored(archive, studyUid) {
  const [save] = (await findSaves(archive, studyUid, job)).saves;
  const { visit, missing } = await restoreVisit(save, { archive, newest: save }, job);
  expect(missing).toEqual([]);
  return visit;
}

// A landmark fit is no longer trusted, so what was saved with one is not what Save would write.
test.each([
  ['aligned', '2.25.1', 'unchecked', false],
  ['sweeps', '2.25.12', 'trusted', true],
  ['doppler', '2.25.21', undefined, true],
])('%s opens whole, and again after a new Save', async (name, studyUid, status, wasSaved) => {
  const archive = memoryArchive(releasedVisit(name));
  const visit = await restored(archive, studyUid);
  expectWhole(visit, name);
  expect([statusOfAlignment(visit), isSaved(visit), unsavedOf(visit)]).toEqual([
    status,
    wasSaved,
    [],
  ]);

  await saveVisit({ ...visit, saved: { objects: {}, work: [] } }, archive, job);
  const again = await restored(archive, studyUid);
  expectWhole(again, name);
  expect([statusOfAlignment(again), isSaved(again)]).toEqual([status, true]);
});

test('a download opens with no archive', async () => {
  const [save] = (await listFiles(blobFiles(releasedVisit('download')), job)).saves;
  expectWhole((await restoreVisit(save, {}, job)).visit, 'download');
});

test('an earlier visit as a fixed image has the steadying that it was saved with', async () => {
  const archive = memoryArchive(releasedVisit('sweeps'));
  const [save] = (await findSaves(archive, '2.25.11', job)).saves;
  expect(sumOf((await imageOfSave(save, { archive }, job)).voxels)).toBe(FIGURES.earlier.voxelSum);
});

test('a registration that 0.2.0 listed, but that the PACS had refused, can be sent', async () => {
  const archive = memoryArchive(releasedVisit('sweeps'));
  archive.instances = archive.instances.filter(({ modality }) => modality !== 'REG');
  expect(unsavedOf(await restored(archive, '2.25.12'))).toEqual(['Alignment']);
});
