import { createHash } from 'node:crypto';
import { seededRandom } from '../../../src/common/random';
import { compose, rotation } from '../../../src/geometry/affine';
import { axisAlignedGrid } from '../../../src/geometry/grid';
import { METHODS } from '../../../src/reconstruct/options';
import { reconstruct } from '../../../src/reconstruct/reconstruct';
import { reslice } from '../../../src/reconstruct/reslice';
import { PoolWorker } from '../../../src/workers/poolWorker';
import { useJob } from '../../support/pool';
import { frameAt, range, sweepOf } from '../../support/sweeps';

const [one, two, five] = [1, 2, 5].map((size) => useJob(size));
const random = seededRandom(3);
const poses = range(120, (n) =>
  compose(rotation([1, 2, 3], 30 + n / 9), frameAt(0.4 * n + random(), 0.3)),
);
const sweep = sweepOf(poses, () => 255 * random(), { width: 90, height: 70 });
const digest = ({ voxels }) => createHash('md5').update(voxels).digest('hex');
const digestOf = async (options, job) => digest((await reconstruct([sweep], options, job)).volume);

const framesIn = (input) => (input.batch ?? input).slots?.length ?? 0;

afterEach(() => jest.restoreAllMocks());

test.each(METHODS)('%s gives identical voxels for any number of workers', async (method) => {
  const expected = await digestOf({ method }, one);
  expect([await digestOf({ method }, two), await digestOf({ method }, five)]).toEqual([
    expected,
    expected,
  ]);
});

const inSharedMemory = (pixels) => {
  // At an odd offset, as a frame lies in a file.
  const view = new Uint8Array(new SharedArrayBuffer(pixels.length + 3), 3);
  view.set(pixels);
  return view;
};
const sharedSweep = {
  ...sweep,
  frames: sweep.frames.map((frame) => ({ ...frame, pixels: inSharedMemory(frame.pixels) })),
};

test.each(METHODS)(
  '%s gives identical voxels with shared memory, and copies nothing',
  async (method) => {
    const expected = await digestOf({ method }, one);
    const sent = jest.spyOn(PoolWorker.prototype, 'run');
    const { volume } = await reconstruct([sharedSweep], { method }, two, { inSharedMemory: true });
    expect(digest(volume)).toBe(expected);
    expect(sent.mock.calls.flatMap(([, , transferred]) => transferred)).toEqual([]);
    expect(sent.mock.calls.map(([task]) => task.name)).not.toContain('storeFrames');
    const replies = await Promise.all(sent.mock.results.map(({ value }) => value));
    expect(replies.flat().filter(Boolean)).toEqual([]);
  },
);

test.each([true, false])(
  'each slice is reported once, final and early (shared: %s)',
  async (shared) => {
    const [slices, reportedAt] = [[], []];
    let progress = 0;
    const onSlices = ({ grid, voxels }, firstZ, endZ) => {
      const area = grid.size[0] * grid.size[1];
      for (let z = firstZ; z < endZ; z++) slices.push([z, voxels.slice(z * area, (z + 1) * area)]);
      reportedAt.push(progress);
    };
    const job = { ...two, onProgress: (share) => (progress = share) };
    const { volume } = await reconstruct([sweep], { axes: 'sweep' }, job, {
      inSharedMemory: shared,
      onSlices,
    });
    const inOrder = slices.sort(([a], [b]) => a - b).map(([, voxels]) => voxels);
    expect(digest({ voxels: Buffer.concat(inOrder) })).toBe(digest(volume));
    expect(reportedAt.filter((share) => share < 0.5).length).toBeGreaterThan(2);
  },
);

test('frames that share their pixels count as if each had a copy', async () => {
  const digestWith = async (copy) => {
    const frames = sweep.frames.map((frame, n) => ({
      ...frame,
      pixels: copy(sweep.frames[n % 3].pixels),
    }));
    return digest((await reconstruct([{ ...sweep, frames }], {}, two)).volume);
  };
  expect(await digestWith((pixels) => pixels)).toBe(await digestWith((pixels) => pixels.slice()));
});

test('progress rises to 1 in many steps', async () => {
  const shares = [];
  await digestOf({}, { ...two, onProgress: (share) => shares.push(share) });
  expect(shares).toEqual(shares.toSorted());
  expect([shares.length > 10, shares.at(-1)]).toEqual([true, 1]);
});

test('a cancel ends running work, and neither the next job nor one beside it suffers', async () => {
  const expected = await digestOf({}, one);
  const ended = jest.spyOn(PoolWorker.prototype, 'end');
  const cancel = new AbortController();
  // Each of its blocks would take minutes.
  const endless = { method: 'gaussian', sampling: 'multiple', maxDistanceMm: 40 };
  const cancelled = digestOf(endless, { ...two, signal: cancel.signal });
  await new Promise((resolve) => setTimeout(resolve, 200));
  const beside = digestOf({}, two);
  cancel.abort();
  await expect(cancelled).rejects.toMatchObject({ name: 'AbortError' });
  expect([await beside, await digestOf({}, two)]).toEqual([expected, expected]);
  expect(ended).toHaveBeenCalled();
});

test('two workers prepare few frames twice, even for a sweep oblique to the grid', async () => {
  const sent = jest.spyOn(PoolWorker.prototype, 'run');
  const turn = rotation([1, 2, 3], 50);
  const oblique = sweepOf(
    range(400, (n) => compose(turn, frameAt(n / 4))),
    () => 99,
  );
  await reconstruct([oblique], { spacingMm: 0.4 }, two);
  const count = sent.mock.calls.reduce((sum, [, input]) => sum + framesIn(input), 0);
  expect(count).toBeGreaterThanOrEqual(400);
  expect(count).toBeLessThan(1.4 * 400);
});

describe('frames too many for one batch', () => {
  const [width, height] = [1000, 1000];
  const memory = new Uint8Array(new SharedArrayBuffer(2 * width * height));
  for (let at = 0; at < memory.length; at++) memory[at] = 255 * random();
  const frames = range(80, (n) => ({
    imageToReference: frameAt(n),
    pixels: memory.subarray(997 * n, 997 * n + width * height),
  }));
  const plane = axisAlignedGrid([1, 100, 100], [200, 0, 0], [1, 4, 0.8]);
  function resliceOf(isShared) {
    const own = frames.map((each) => ({
      ...each,
      pixels: isShared ? each.pixels : each.pixels.slice(),
    }));
    return reslice(
      [{ width, height, frames: own, mask: new Uint8Array(width * height).fill(1) }],
      plane,
      {},
      one,
    );
  }

  test('are read in several, with the same plane', async () => {
    const expected = digest(await resliceOf(false));
    const sent = jest.spyOn(PoolWorker.prototype, 'run');
    expect(digest(await resliceOf(true))).toBe(expected);
    expect(sent.mock.calls.filter(([, input]) => framesIn(input) > 0).length).toBe(3);
  });

  test.each([
    ['openStore', false],
    ['storeFrames', false],
    ['readFrames', true],
  ])('a lasting failure of %s is reported, not tried without end', async (name, isShared) => {
    const { run } = PoolWorker.prototype;
    let failures = 0;
    jest.spyOn(PoolWorker.prototype, 'run').mockImplementation(function (task, ...rest) {
      const fails = task.name === name && ++failures < 20;
      return run.call(this, fails ? { name: 'broken' } : task, ...rest);
    });
    await expect(resliceOf(isShared)).rejects.toThrow('"broken" is missing');
  });
});

test('reslicing sends each worker only part of the frames, and only once', async () => {
  const sent = jest.spyOn(PoolWorker.prototype, 'run');
  const framesSent = () => sent.mock.calls.reduce((sum, [, input]) => sum + framesIn(input), 0);
  const straight = sweepOf(
    range(200, (n) => frameAt(n / 2)),
    () => 255 * random(),
  );
  const along = (xMm) => axisAlignedGrid([1, 200, 1000], [xMm, 0, 0], [1, 0.07, 0.1]);
  const first = await reslice([straight], along(5), {}, two);
  for (const xMm of [6, 7, 8, 9]) await reslice([straight], along(xMm), {}, two);
  expect(framesSent()).toBeGreaterThanOrEqual(200);
  expect(framesSent()).toBeLessThan(1.1 * 200);
  expect(digest(await reslice([straight], along(5), {}, five))).toBe(digest(first));
});
