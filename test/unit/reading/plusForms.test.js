import { deflateSync, gzipSync } from 'node:zlib';
import { readRecordings } from '../../../src/recording/readRecordings';
import { readVolume } from '../../../src/formats/volume/readVolume';
import { transformPoint } from '../../../src/geometry/affine';
import { calibration, poseTable, textFile } from '../../support/frameFolder';
import { configFile, sequenceFile, shiftRows } from '../../support/plus';
import { range } from '../../support/sweeps';

const GREYS = Uint8Array.from(range(12), (at) => 20 * at + 10);
const frames = range(2, (z) => ({
  ImageToReferenceTransform: `0.5 0 0 0 0 0.5 0 0 0 0 1 ${z} 0 0 0 1`,
}));
const sequence = (form) => sequenceFile({ size: [3, 2], frames, pixels: GREYS, ...form });
const headerOf = (form) =>
  sequence(form)
    .bytes.toString('latin1')
    .replace(/(LOCAL\n|\n\n)[^]*/, '$1');
const mhd = (form) => headerOf(form).replace('LOCAL', 'C:\\Scans\\Pixels.raw');
const nhdr = (form) => headerOf({ nrrd: true, ...form }).replace(/\n$/, 'data file: pixels.raw\n');
const data = (bytes) => ({ name: 'pixels.raw', bytes });
const bytesOf = (values) => Buffer.from(values.buffer);
const wide = (type, values, ...more) =>
  sequence({ pixels: values, header: [`ElementType = ${type}`, ...more] });
const rgb = Uint8Array.from([...GREYS].flatMap((grey) => [grey, grey, grey]));
const edited = (form, from, to, pixels) => ({
  name: 'edited',
  bytes: Buffer.concat([Buffer.from(headerOf(form).replace(from, to)), pixels]),
});
const slicer = edited(
  { nrrd: true, frames: [{}, {}] },
  /kinds.*\n.*/,
  'kinds: list domain domain domain\nsizes: 2 3 2 1\naxis 0 index values:=0 0.1',
  Uint8Array.from(range(12), (at) => GREYS[(at % 2) * 6 + (at >> 1)]),
);

test.each([
  ['detached', [textFile('a.mhd', mhd()), data(GREYS)]],
  [
    'detached and compressed',
    [data(deflateSync(GREYS)), textFile('a.mhd', mhd({ compressed: true }))],
  ],
  ['a detached NRRD', [textFile('a.nhdr', nhdr({ compressed: true })), data(gzipSync(GREYS))]],
  ['a UTF-16 header', [textFile('a.mhd', `\ufeff${mhd()}`, 'utf16le'), data(GREYS)]],
  ['a header with CR alone', [textFile('a.mhd', mhd().replaceAll('\n', '\r')), data(GREYS)]],
  ['a header with CRLF', [edited({}, /\n/g, '\r\n', GREYS)]],
  ['RGB', [sequence({ pixels: rgb, header: ['ElementNumberOfChannels = 3'] })]],
  [
    'RGB in NRRD',
    [edited({ nrrd: true }, /kinds: (.*)\nsizes:/, 'kinds: vector  $1\nsizes: 3', rgb)],
  ],
  ['16 bits', [wide('MET_USHORT', bytesOf(Uint16Array.from(GREYS, (grey) => 257 * grey)))]],
  [
    'big-endian',
    [wide('MET_SHORT', bytesOf(Int16Array.from(GREYS)).swap16(), 'BinaryDataByteOrderMSB = True')],
  ],
  ['floats', [wide('MET_FLOAT', bytesOf(Float32Array.from(GREYS, (grey) => grey / 255)))]],
  ['four dimensions', [edited({}, '3 2 2', '3 2 1 2', GREYS)]],
  [
    "3D Slicer's interleaved sequence",
    [slicer, calibration(0.5), poseTable(['0,0,0,0,1,0,0,0', '0.1,0,0,1,1,0,0,0'])],
  ],
])('%s reads as the plain file does', async (_, files) => {
  const [{ sweep }] = await readRecordings(files);
  expect(sweep.frames.flatMap(({ pixels }) => [...pixels])).toEqual([...GREYS]);
  expect(transformPoint(sweep.frames[1].imageToReference, [2, 4, 0])).toEqual(
    files[0] === slicer ? [-1, -2, 1] : [1, 2, 1],
  );
});

test.each([
  [/Pixels.raw.*along with it/, textFile('a.mhd', mhd())],
  [/UTF-16.*spoilt/, textFile('a.mha', `\ufeff${headerOf()}pixels`, 'utf16le')],
  [/CR alone.*spoilt/, edited({}, /\n/g, '\r', GREYS)],
  [/describes 12 bytes.*holds 36/, sequence({ pixels: rgb })],
  [/raw echoes/, sequence({ header: ['UltrasoundImageType = RF_REAL'] })],
  [/frames are volumes/, edited({}, '3 2 2', '3 1 2 2', GREYS)],
  [/"bzip2"/, edited({ nrrd: true }, 'raw', 'bzip2', GREYS)],
  [/1 images but describes 2/, edited({}, '3 2 2', '3 4 1', GREYS)],
  [/limit is 100000/, edited({}, '3 2 2', '3 2 4000000000', GREYS)],
  [/larger than 8192/, edited({}, '3 2 2', '90000 90000 2', GREYS)],
  [/limit here is 4 GiB/, edited({}, '3 2 2', '4000 4000 9000', GREYS)],
])('a sequence is refused with %s', (message, file) =>
  expect(readRecordings([file])).rejects.toThrow(message),
);

test('any chain is walked, through names of its own and backwards', async () => {
  const moving = range(2, (z) => ({ CameraToToolTransform: shiftRows(0, 0, -z) }));
  const links = {
    PictureToFace: '0.5 0 0 0 0 0.5 0 0 0 0 1 0 0 0 0 1',
    ToolToFace: shiftRows(7, 0, 0),
    BedToCamera: shiftRows(0, 9, 0),
  };
  const config = configFile(links, 'ImageCoordinateFrame="Picture" ReferenceCoordinateFrame="Bed"');
  const [{ sweep, transformChain }] = await readRecordings([sequence({ frames: moving }), config]);
  expect(transformChain.join()).toBe(
    'PictureToFace,inverse(ToolToFace),inverse(CameraToTool),inverse(BedToCamera)',
  );
  expect(transformPoint(sweep.frames[1].imageToReference, [2, 4, 0])).toEqual([-6, -7, 1]);
});

test('a volume may be detached too', async () => {
  const { voxels } = await readVolume([
    data(GREYS),
    textFile('a.mhd', mhd({ frames: [{}, {}], header: ['ElementSpacing = 1 1 1'] })),
  ]);
  expect(voxels).toEqual(GREYS);
});
