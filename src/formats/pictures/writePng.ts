import { gzipSync, zlibSync } from 'fflate';
import type { Volume } from '../../geometry/grid';
import { joinBytes, utf8, type ByteParts } from '../common/bytes';

const SIGNATURE = Uint8Array.of(0x89, 0x50, 0x4e, 0x47, 0x0d, 0x0a, 0x1a, 0x0a);
const EIGHT_BIT_GREY = Uint8Array.of(8, 0, 0, 0, 0);

const uint32 = (value: number): Uint8Array =>
  Uint8Array.of(value >>> 24, value >>> 16, value >>> 8, value);

/** fflate does not export its CRC-32, but ends each gzip stream with it, in the other byte order. */
const crc32 = (bytes: Uint8Array): Uint8Array =>
  gzipSync(bytes, { level: 0 }).slice(-8, -4).reverse();

function chunk(type: string, ...content: ByteParts): ByteParts {
  const body = joinBytes([utf8(type), ...content]);
  return [uint32(body.length - type.length), body, crc32(body)];
}

export function writePng({ grid, voxels }: Volume): ByteParts {
  const [width, height] = grid.size;
  // Each row starts with its filter type, here 0 for none.
  const rows = new Uint8Array((width + 1) * height);
  for (let row = 0; row < height; row++) {
    rows.set(voxels.subarray(row * width, (row + 1) * width), row * (width + 1) + 1);
  }
  return [
    SIGNATURE,
    ...chunk('IHDR', uint32(width), uint32(height), EIGHT_BIT_GREY),
    ...chunk('IDAT', zlibSync(rows)),
    ...chunk('IEND'),
  ];
}
