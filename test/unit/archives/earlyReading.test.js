import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import {
  buildOnArrival,
  confirmed,
  ultrasoundToShow,
} from '../../../extension/state/showUltrasound';
import { hasArrived } from '../../../src/sweep/pixelSource';
import { listSweeps } from '../../../src/visit/sweepList';
import { seededRandom } from '../../../src/common/random';
import { readBlobs } from '../../../src/blobs/blobs';
import { writeSweepDicom } from '../../../src/formats/dicom/writeSweep';
import { createEarlyReader } from '../../../src/blobs/earlyReader';
import { compose, translation } from '../../../src/geometry/affine';
import { describeIf, hasProgram } from '../../support/available';
import { useScratch } from '../../support/files';
import { useJob } from '../../support/pool';
import { frameAt, range, sweepOf } from '../../support/sweeps';

jest.mock('../../../extension/host/graphics', () => ({
  displayLimits: () => ({ maxTextureSize: 2048, maxBytes: 1e9 }),
}));

const [job, scratch] = [useJob(), useScratch()];
const COUNT = 81;
const random = seededRandom(1);
// Noise, so that a compressed file takes several rounds. An odd count of pixels needs padding.
const size = { width: 251, height: 251 };
const poses = range(COUNT, (n) => frameAt(0.4 * n, 0.3));
const sweep = sweepOf(poses, () => 40 + 200 * random(), size);
const contentType = 'multipart/related; type="application/dicom"; boundary=b';
const PART = '--b\r\nContent-Type: application/dicom\r\n\r\n';
const asReply = (bytes) => new Blob([PART, bytes, '\r\n--b--']);

function dicomOf(command, source = sweep) {
  const [program, ...flags] = command.split(' ');
  writeFileSync(scratch('in.dcm'), writeSweepDicom(source, { description: 'Sweep' }));
  execFileSync(program, [...flags, scratch('in.dcm'), scratch('out.dcm')]);
  return readFileSync(scratch('out.dcm'));
}

const untilIdle = async () => {
  do await new Promise((resolve) => setTimeout(resolve, 10));
  while (job.pool.workers.some(({ load }) => load > 0));
};

/** All but the last byte, as over a link so slow that the workers finish with each chunk. */
async function download(blob, onHeader) {
  const reader = createEarlyReader('sweep', job, onHeader);
  for (let received = 500_001; received < blob.size; received += 500_001) {
    reader.onData(received, () => ({ blob: blob.slice(0, received), contentType }));
    await untilIdle();
  }
  return reader;
}

const readEarly = async (blob) => (await download(blob)).finish({ blob, contentType });
const asText = (value) =>
  JSON.stringify(value, (_, each) =>
    ArrayBuffer.isView(each) ? Buffer.from(each).toString('base64') : each,
  );

describeIf(hasProgram('dcmcjpls'))('reading during a download', () => {
  test.each(['dcmconv', 'dcmconv +ti', 'dcmcjpls', 'dcmcjpls +fs 8 -ot', 'dcmcrle'])(
    'gives the recording that the whole file does for %s, most of it early',
    async (command) => {
      const blob = asReply(dicomOf(command));
      let frames;
      const reader = await download(blob, ({ recording }) => ({ frames } = recording.sweep));
      const early = frames.filter(hasArrived).length;
      expect([early > COUNT / 2, early < COUNT]).toEqual([true, true]);
      const read = await reader.finish({ blob, contentType });
      const [whole] = await readBlobs([{ name: 'sweep', blob, contentType }]);
      expect(asText(read) === asText(whole)).toBe(true);
      const pixelsOf = (each) => Buffer.concat(each.frames.map(({ pixels }) => pixels));
      expect(pixelsOf(read.sweep).equals(pixelsOf(sweep))).toBe(true);
    },
  );

  test('finds the mask at the end, where the file has lost it', async () => {
    const inBlack = sweepOf(poses, () => 40 + 200 * random(), size);
    for (const { pixels } of inBlack.frames)
      pixels.forEach((_, at) => (pixels[at] *= Math.abs((at % size.width) - 125) < 80));
    dicomOf('dcmconv', inBlack);
    execFileSync('dcmodify', ['-nb', '-ep', scratch('out.dcm')]);
    const blob = asReply(readFileSync(scratch('out.dcm')));
    const [read, [whole]] = [
      await readEarly(blob),
      await readBlobs([{ name: 'sweep', blob, contentType }]),
    ];
    expect([read.maskSource, asText(read) === asText(whole)]).toEqual(['found', true]);
  });

  test.each([
    ['big-endian pixels', () => asReply(dicomOf('dcmconv +tb'))],
    [
      'a second file',
      () => new Blob([PART, dicomOf('dcmconv'), '\r\n', asReply(dicomOf('dcmconv'))]),
    ],
    ['a reply with no end', () => new Blob([PART, dicomOf('dcmcjpls')])],
    ['a file that is cut short', () => asReply(dicomOf('dcmconv').subarray(0, -4))],
    [
      'a damaged frame',
      () => {
        const bytes = dicomOf('dcmcjpls');
        // The height in the last frame's own header.
        bytes[bytes.lastIndexOf(Buffer.from([0xff, 0xd8, 0xff, 0xf7])) + 8]++;
        return asReply(bytes);
      },
    ],
  ])('leaves %s to the reader of whole files', async (_, replyOf) => {
    expect(await readEarly(replyOf())).toBeUndefined();
  });
});

describe('reconstructing during a download', () => {
  const [host, options] = [{ site: {} }, {}];

  async function start(source) {
    const blob = asReply(writeSweepDicom(source, { description: 'Sweep' }));
    const started = { planes: [] };
    started.reader = await download(blob, (arriving) => {
      started.early = buildOnArrival(host, arriving, options, job, (plane) =>
        started.planes.push(plane),
      );
    });
    const finish = async () => {
      const recordings = [await started.reader.finish({ blob, contentType })];
      return { recordings, sweepList: listSweeps(recordings), steady: false, options };
    };
    return { ...started, finish };
  }

  test.each([
    ['one sweep', poses],
    ['there and back', range(COUNT, (n) => frameAt(0.8 * Math.min(n, COUNT - 0.5 - n), 0.3))],
  ])('gives the same voxels for %s', async (name, path) => {
    const { early, planes, finish } = await start(sweepOf(path, () => 255 * random(), size));
    // Compounding changes every plane, so it shows none early.
    expect(planes.length > 3).toBe(name === 'one sweep');
    const inputs = await finish();
    const { volume } = await ultrasoundToShow(host, inputs, job);
    expect(Buffer.compare(confirmed(await early, inputs).volume.voxels, volume.voxels)).toBe(0);
    expect(confirmed(await early, { ...inputs, options: { method: 'nearest' } })).toBeUndefined();
  });

  test('is dropped if the frames show that the probe was lifted', async () => {
    const liftMm = (n) => Math.max(0, 4 - 0.5 * Math.abs(n - 40));
    const lifted = sweepOf(
      poses.map((pose, n) => compose(translation([0, -liftMm(n), 0]), pose)),
      () => 40 + 200 * random(),
      size,
    );
    lifted.frames.forEach(({ pixels }, n) => liftMm(n) > 0 && pixels.fill(0));
    const { early, finish } = await start(lifted);
    const inputs = await finish();
    expect([(await early).sweeps.length, inputs.sweepList.length]).toEqual([1, 2]);
    expect(confirmed(await early, inputs)).toBeUndefined();
  });

  test('ends when the download fails', async () => {
    const { early, reader } = await start(sweep);
    reader.giveUp();
    expect(await early).toBeUndefined();
  });
});
