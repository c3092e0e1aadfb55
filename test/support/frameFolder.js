import { readFileSync } from 'node:fs';
import { encode } from 'fast-png';
import { parseDicom } from '../../src/formats/dicom/parse';
import { storedFrames } from '../../src/formats/dicom/pixels';
import { sharedPath } from './available';
import { range } from './sweeps';

export const textFile = (name, text, encoding) => ({ name, bytes: Buffer.from(text, encoding) });

export const pngFile = (name, width, data, channels = 1) => ({
  name,
  bytes: encode({
    width,
    height: data.length / width / channels,
    data,
    channels,
    depth: 8 * data.BYTES_PER_ELEMENT,
  }),
});

export const poseTable = (rows, header = 'time,x,y,z,qw,qx,qy,qz') =>
  textFile('poses.csv', [header, ...rows].join('\n'));

export const calibration = (pixelMm) =>
  textFile('calibration.txt', `${pixelMm} 0 0 0\n0 ${pixelMm} 0 0\n0 0 1 0\n0 0 0 1\n`);

/** The recording of `rampSequence` as 1.png to 12.png, a pose table and a matrix. */
export const rampFolder = () => [
  ...range(12, (z) =>
    pngFile(
      `${z + 1}.png`,
      20,
      Uint8Array.from(range(320), (at) => 10 + 10 * z + (at % 20)),
    ),
  ),
  poseTable(range(12, (z) => (z === 11 ? '1.1,,,,,,,' : [z / 10, -5, -4, z, 1, 0, 0, 0]))),
  calibration(0.5),
];

export const jpegCine = () => ({
  name: 'cine.dcm',
  bytes: readFileSync(sharedPath('data/pydicom/examples_ybr_color.dcm')),
});

/** A made-up pose table and calibration, then that cine's frames as JPEG files. */
export const jpegFolder = () => [
  poseTable(range(30, (z) => [z / 30, 0, 0, z, 1, 0, 0, 0])),
  calibration(0.5),
  ...storedFrames(parseDicom(jpegCine().bytes)).map((parts, n) => ({
    name: `${n}.jpg`,
    bytes: Buffer.concat(parts),
  })),
];
