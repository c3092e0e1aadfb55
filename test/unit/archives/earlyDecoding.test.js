import { execFileSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { seededRandom } from '../../../src/common/random';
import { writeSweepDicom } from '../../../src/formats/dicom/writeSweep';
import { createEarlyDecoder, readInWorker } from '../../../src/formats/earlyDecoder';
import { describeIf, hasProgram } from '../../support/available';
import { useScratch } from '../../support/files';
import { useJob } from '../../support/pool';
import { frameAt, range, sweepOf } from '../../support/sweeps';

const [job, scratch] = [useJob(), useScratch()];
const COUNT = 30;
const random = seededRandom(1);
// Noise, so that the compressed file takes several rounds.
const sweep = sweepOf(range(COUNT, frameAt), () => 40 + 200 * random(), {
  width: 200,
  height: 200,
});
const plain = writeSweepDicom(sweep, { description: 'Sweep' });
const contentType = 'multipart/related; type="application/dicom"; boundary=b';

function replyOf(command) {
  const [program, ...flags] = command.split(' ');
  writeFileSync(scratch('in.dcm'), plain);
  execFileSync(program, [...flags, scratch('in.dcm'), scratch('out.dcm')]);
  const headers = '--b\r\nContent-Type: application/dicom\r\n\r\n';
  return new Blob([headers, readFileSync(scratch('out.dcm')), '\r\n--b--']);
}

/** As over a link so slow that each round ends before the next chunk. */
async function download(blob) {
  const decoder = createEarlyDecoder(job);
  for (let size = 100_001; size < blob.size; size += 100_001) {
    decoder.onData(size, () => ({ blob: blob.slice(0, size), contentType }));
    await decoder.finish();
  }
  return { name: 'sweep', blob, contentType, earlyFrames: await decoder.finish() };
}

const wrongFrames = ([{ sweep: read }]) =>
  range(COUNT).filter((n) => Buffer.compare(read.frames[n].pixels, sweep.frames[n].pixels) !== 0);

describeIf(hasProgram('dcmcjpls'))('decoding during a download', () => {
  test.each(['dcmcjpls', 'dcmcjpls +fs 8 -ot', 'dcmcrle'])(
    'gives the same frames for %s, most of them early',
    async (command) => {
      const file = await download(replyOf(command));
      expect(file.earlyFrames.length).toBeGreaterThan(COUNT / 2);
      expect(file.earlyFrames.length).toBeLessThan(COUNT);
      expect(wrongFrames(await readInWorker({ files: [file] }, job))).toEqual([]);
    },
  );

  test('decodes no frame twice, unless the whole file divides its frames otherwise', async () => {
    const [used, unused] = [
      await download(replyOf('dcmcjpls')),
      await download(replyOf('dcmcjpls')),
    ];
    for (const { earlyFrames } of [used, unused]) earlyFrames[3].pixels.fill(9);
    unused.earlyFrames[5].storedBytes++;
    expect(wrongFrames(await readInWorker({ files: [used] }, job))).toEqual([3]);
    expect(wrongFrames(await readInWorker({ files: [unused] }, job))).toEqual([]);
  });

  test('leaves uncompressed frames alone, and a damaged one to the reader', async () => {
    expect((await download(replyOf('dcmconv'))).earlyFrames).toEqual([]);
    const bytes = Buffer.from(await replyOf('dcmcjpls').arrayBuffer());
    // The height in the first frame's own header.
    bytes[bytes.indexOf(Buffer.from([0xff, 0xd8, 0xff, 0xf7])) + 8]++;
    const file = await download(new Blob([bytes]));
    await expect(readInWorker({ files: [file] }, job)).rejects.toThrow('sweep: Its JPEG-LS data');
  });
});
