// One small recording, and writers for the forms in which other programs would save it.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { finishFile } from '../../src/formats/dicom/assemble';
import { attributes } from '../../src/formats/dicom/dataset';
import { encodeDicomParts } from '../../src/formats/dicom/encode';
import { pngFile, textFile } from './frameFolder';
import { range } from './sweeps';

export const [WIDTH, HEIGHT, COUNT] = [16, 12, 12];
export const greyOf = (n) => 30 + 15 * n;
export const pixelsOf = (n) => new Uint8Array(WIDTH * HEIGHT).fill(greyOf(n));
export const allPixels = () => Buffer.concat(range(COUNT, pixelsOf));
export const pictures = (nameOf = (n) => `${n}.png`) =>
  range(COUNT, (n) => pngFile(nameOf(n), WIDTH, pixelsOf(n)));

/** The probe is turned by 90 degrees about x, then by 90 about z, and moves 2 mm a frame. */
export const placeOf = (n) => [40 + 2 * n, -30, 70];
export const WXYZ = [0.5, 0.5, 0.5, 0.5];
export const probeRows = (n) => [0, 0, 1, placeOf(n)[0], 1, 0, 0, -30, 0, 1, 0, 70, 0, 0, 0, 1];
/** Pixels are 0.5 mm, and the image starts 3 mm along the probe's x. */
const CALIBRATION_ROWS = [0.5, 0, 0, 3, 0, 0.5, 0, 0, 0, 0, 0.5, 0, 0, 0, 0, 1];
export const calibrationFile = textFile('calibration.txt', CALIBRATION_ROWS.join(' '));
/** Where pixel (4, 2) of a frame lies, worked out by hand. */
export const trueSpotOf = (n) => [40 + 2 * n, -25, 71];

export const table = (header, rowOf, count = COUNT) =>
  textFile('poses.csv', [...(header ? [header] : []), ...range(count, rowOf)].join('\n'));
export const plainTable = () =>
  table('time,x,y,z,qw,qx,qy,qz', (n) => [50 + n / 20, ...placeOf(n), ...WXYZ]);

export function metaFile(name, fields, pixels = new Uint8Array(0)) {
  const all = {
    ObjectType: 'Image',
    NDims: 3,
    ElementType: 'MET_UCHAR',
    ...fields,
    ElementDataFile: 'LOCAL',
  };
  const header = Object.entries(all).map(
    ([key, value]) => `${key} = ${[value].flat().join(' ')}\n`,
  );
  return { name, bytes: Buffer.concat([Buffer.from(header.join('')), pixels]) };
}

export const nrrdFile = (name, lines, pixels) => ({
  name,
  bytes: Buffer.concat([
    Buffer.from(['NRRD0005', 'encoding: raw', ...lines, '', ''].join('\n')),
    pixels,
  ]),
});

export function npyFile(name, values, shape, { descr = '<f8', fortran = 'False' } = {}) {
  const header = `{'descr': '${descr}', 'fortran_order': ${fortran}, 'shape': (${shape.join(', ')}), }`;
  const start = Buffer.from(`\x93NUMPY\x01\0\x76\0${header.padEnd(117)}\n`, 'latin1');
  return { name, bytes: Buffer.concat([start, Buffer.from(values.buffer)]) };
}

function bitmapInfo(width, height, bits) {
  const palette = bits === 8 ? range(256, (at) => 0x010101 * (255 - at)) : [];
  return Buffer.from(
    Int32Array.of(40, width, height, 1 + (bits << 16), 0, 0, 0, 0, 0, 0, ...palette).buffer,
  );
}

/** The last row comes first, and a palette runs from white to black. */
function bitmapRows(width, pixels, bits) {
  const rows = range(pixels.length / width, (y) => {
    const row = [...pixels.subarray(y * width, (y + 1) * width)];
    const bytes = row.flatMap((grey) => (bits === 8 ? 255 - grey : range(bits / 8, () => grey)));
    return Buffer.concat([Buffer.from(bytes)], 4 * Math.ceil(bytes.length / 4));
  });
  return Buffer.concat(rows.reverse());
}

const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);

export function bmpFile(name, width, pixels, bits) {
  const info = bitmapInfo(width, pixels.length / width, bits);
  return {
    name,
    bytes: Buffer.concat([
      Buffer.from('BM'),
      words(0, 0, 14 + info.length),
      info,
      bitmapRows(width, pixels, bits),
    ]),
  };
}

/** Of plain bitmaps, at 20 frames a second. */
export function aviFile(name, width, frames) {
  const chunk = (id, ...parts) =>
    Buffer.concat([Buffer.from(id), words(Buffer.concat(parts).length), ...parts]);
  const stream = [
    chunk('strh', Buffer.from('vidsDIB '), words(0, 0, 0, 1, 20)),
    chunk('strf', bitmapInfo(width, frames[0].length / width, 24)),
  ];
  const movie = frames.map((pixels) => chunk('00db', bitmapRows(width, pixels, 24)));
  const lists = [
    chunk('LIST', Buffer.from('strl'), ...stream),
    chunk('LIST', Buffer.from('movi'), ...movie),
  ];
  return { name, bytes: chunk('RIFF', Buffer.from('AVI '), ...lists) };
}

/** The recording as ffmpeg encodes it, at 20 frames a second. */
export function videoFile(name, options) {
  const folder = mkdtempSync(path.join(tmpdir(), 'video-'));
  const source = `-v error -f rawvideo -pix_fmt gray -s ${WIDTH}x${HEIGHT} -r 20 -i - ${options}`;
  try {
    execFileSync('ffmpeg', [...source.split(' '), path.join(folder, name)], {
      input: allPixels(),
      stdio: 'pipe',
    });
    return { name, bytes: readFileSync(path.join(folder, name)) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** That video in a DICOM cine, whose transfer syntax has this ending. */
export function cineFile(ending, name, options, [Columns, Rows] = [WIDTH, HEIGHT]) {
  const transferSyntax = `1.2.840.10008.1.2.4.${ending}`;
  const dataset = attributes({
    SOPInstanceUID: '1.2',
    Modality: 'US',
    Rows,
    Columns,
    NumberOfFrames: COUNT,
    FrameTime: 50,
  });
  const header = encodeDicomParts(dataset, transferSyntax);
  const frames = [videoFile(name, options).bytes];
  return { name: 'cine.dcm', bytes: Buffer.concat(finishFile({ header, transferSyntax, frames })) };
}

/** 3 x 2 x 2 voxels that count from 0, 1 x 2 x 3 mm in size, with the first at LPS (10, 20, 30). */
export function nifti2File({ qformShiftMm = 0 } = {}) {
  const header = Buffer.alloc(544);
  const put = (at, values) => header.set(new Uint8Array(values.buffer), at);
  put(0, Int32Array.of(540));
  header.write('n+2\0\r\n\x1a\n', 4, 'latin1');
  put(12, Int16Array.of(4, 16));
  put(16, BigInt64Array.from([3, 3, 2, 2, 1, 1, 1, 1], BigInt));
  put(104, Float64Array.of(1, 1, 2, 3));
  put(168, BigInt64Array.of(544n));
  put(344, Int32Array.of(1, 1));
  put(
    352,
    Float64Array.of(
      0,
      0,
      1,
      -10 + qformShiftMm,
      -20,
      30,
      -1,
      0,
      0,
      -10,
      0,
      -2,
      0,
      -20,
      0,
      0,
      3,
      30,
    ),
  );
  return {
    name: 'volume.nii',
    bytes: Buffer.concat([header, Buffer.from(Int16Array.from(range(12)).buffer)]),
  };
}

export const tfmFile = (type, parameters, fixed = [0, 0, 0]) =>
  textFile(
    'transform.tfm',
    `#Insight Transform File V1.0\nTransform: ${type}_double_3_3\nParameters: ${parameters.join(' ')}\nFixedParameters: ${fixed.join(' ')}\n`,
  );
