import { createEngineOn } from '../../../src/visit/engine';
import { squareCt } from '../../support/ballStudy';
import { releasedVisit } from '../../support/memoryArchive';
import { useJob } from '../../support/pool';

const engine = createEngineOn(useJob().pool);
const named = (files) => files.map((bytes) => ({ name: 'file.dcm', bytes }));
const [earlier, first, second] = named(releasedVisit('sweeps'));
const refusal = (message) =>
  expect.objectContaining({ name: 'InputError', message: expect.stringMatching(message) });

test('progress rises to 1, and a cancel leaves the engine and the visit usable', async () => {
  const [opened, stop, shares] = [await engine.open([first]), new AbortController(), []];
  const cancelled = engine.reconstruct(opened, {
    steady: true,
    signal: stop.signal,
    onProgress: () => stop.abort(),
  });
  await expect(cancelled).rejects.toMatchObject({ name: 'AbortError' });
  await engine.reconstruct(opened, { onProgress: (share) => shares.push(share) });
  expect([shares.at(-1), shares]).toEqual([1, shares.toSorted((a, b) => a - b)]);
});

test('a verdict holds only for the sweeps that it judged, and a failed check needs force', async () => {
  const visit = await engine.reconstruct(await engine.open([first, second]), { join: true });
  const { visit: aligned } = await engine.align(visit, [earlier]);
  const statusOf = (each) => engine.describe(each).alignment.status;
  expect(statusOf(aligned)).toBe('trusted');
  expect(statusOf(await engine.reconstruct(aligned, { steady: true }))).toBe('unchecked');
  const start = [1, 0, 0, 500, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1];
  const failed = await engine.align(aligned, [earlier], { start });
  expect([failed.trusted, statusOf(failed.visit)]).toEqual([false, 'untrusted']);
  await expect(engine.write(failed.visit)).rejects.toEqual(refusal(/force/));
  const written = await engine.write(failed.visit, { force: true });
  await expect(engine.restore([first, second, ...written])).rejects.toEqual(
    refusal(/needs its US/),
  );
});

test('bad input gets its cause and its remedy', async () => {
  const opened = await engine.open([first]);
  const visit = await engine.reconstruct(opened);
  for (const [step, message] of [
    [() => engine.open(['sweep.dcm']), /name and bytes/],
    [() => engine.reconstruct(opened, { spacingMm: -1 }), /spacing/],
    [() => engine.reconstruct({ visit }), /Give a visit/],
    [() => engine.outline(opened, { seedMm: [0, 0, 0] }), /Reconstruct it first/],
    [() => engine.outline(visit, { seedMm: [0, 0] }), /three numbers/],
    [() => engine.outline(visit, { seedMm: [0, 0, 0], inFixedCoordinates: true }), /not aligned/],
    [() => engine.align(visit, named(squareCt({ PatientID: 'OTHER' }))), /another patient/],
    [() => engine.restore([first]), /no saved visit/],
  ])
    await expect(step()).rejects.toEqual(refusal(message));
});
