import { crc32, deflateSync } from 'node:zlib';
import { decode } from 'fast-png';
import { seededRandom } from '../../../src/common/random';
import { decodePng } from '../../../src/formats/pictures/png';
import { range } from '../../support/sweeps';

const random = seededRandom(1);
const COLOUR_TYPES = { 1: 0, 2: 4, 3: 2, 4: 6 };

function chunk(name, data) {
  const named = Buffer.concat([Buffer.from(name), data]);
  return Buffer.concat([wordOf(data.length), named, wordOf(crc32(named))]);
}

const wordOf = (value) => Buffer.from(Uint32Array.of(value).buffer).reverse();

/** Any bytes are valid after a row's filter type, so the library's reading of them is the truth. */
function pngOf(width, channels, filters, height = filters.length) {
  const rows = filters.flatMap((type) => [type, ...range(width * channels, () => 256 * random())]);
  const packed = deflateSync(Uint8Array.from(rows));
  const header = [wordOf(width), wordOf(height), Buffer.of(8, COLOUR_TYPES[channels], 0, 0, 0)];
  return Buffer.concat([
    Buffer.from('\x89PNG\r\n\x1a\n', 'latin1'),
    chunk('IHDR', Buffer.concat(header)),
    chunk('IDAT', packed.subarray(0, 7)),
    chunk('IDAT', packed.subarray(7)),
    chunk('IEND', Buffer.of()),
  ]);
}

test.each([1, 2, 3, 4])('every filter is undone in %i channels, at any width', async (channels) => {
  for (const width of [1, 2, 15, 16, 17, 67]) {
    for (const first of range(5)) {
      const png = pngOf(width, channels, [first, ...range(30, () => Math.floor(5 * random()))]);
      expect([...(await decodePng(png))]).toEqual([...decode(png).data]);
    }
  }
});

test('an unknown filter, a changed byte and a wrong number of rows are refused', async () => {
  const changed = pngOf(40, 1, [0, 1, 2]);
  changed[90] ^= 1;
  for (const png of [pngOf(4, 1, [0, 5]), changed, pngOf(4, 1, [0], 2), pngOf(4, 1, [0, 0], 1)])
    await expect(decodePng(png)).rejects.toThrow(/PNG data is cut short or damaged/);
});
