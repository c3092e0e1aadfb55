import { InputError } from '../../common/errors';
import type { Palette } from '../codecs/frame';
import { toScalars, type Scalars } from '../raster/scalars';
import { element, numbers, type Dataset } from './dataset';

const badPalette = (): InputError =>
  new InputError('Its colour palette is missing or damaged. Export it as grey or RGB.');

/** A segmented palette lists values, ramps to a value, and repeats of earlier segments. */
function expandSegments(words: Scalars, entries: number): number[] {
  const table: number[] = [];
  const expand = (start: number, segments: number, mayRepeat: boolean): void => {
    for (let at = start; segments-- > 0 && at + 2 < words.length && table.length < entries;) {
      const [kind, count, value] = words.subarray(at, at + 3);
      const last = table[table.length - 1];
      if (kind === 0) for (const word of words.subarray(at + 2, at + 2 + count)) table.push(word);
      else if (kind === 1)
        for (let n = 1; n <= count; n++) table.push(last + ((value - last) * n) / count);
      else if (kind === 2 && mayRepeat) expand((value + 0x10000 * words[at + 3]) / 2, count, false);
      else throw badPalette();
      at += [2 + count, 3, 4][kind];
    }
  };
  expand(0, Infinity, true);
  return table;
}

/** One channel of the palette, from 0 to 255. */
function paletteChannel(dataset: Dataset, colour: string): Uint8Array {
  const name = `${colour}PaletteColorLookupTable`;
  const entries = numbers(dataset, `${name}Descriptor`)[0] || 0x10000;
  const plain = element(dataset, `${name}Data`)?.parts?.[0];
  const bytes = plain ?? element(dataset, `Segmented${name}Data`)?.parts?.[0];
  if (!bytes) throw badPalette();
  const words = toScalars(bytes.subarray(0, bytes.length & ~1), 'uint16');
  const listed = bytes.length < 2 * entries ? bytes : words;
  const table = plain ? Array.from(listed) : expandSegments(words, entries);
  if (table.length < entries) throw badPalette();
  // Whatever the descriptor says, some writers put 8 bits in each word, and others 16.
  const shift = table.some((value) => value > 255) ? 8 : 0;
  return Uint8Array.from(table.slice(0, entries), (value) => value >> shift);
}

export function readPalette(dataset: Dataset): Palette {
  const channels = ['Red', 'Green', 'Blue'].map((name) => paletteChannel(dataset, name));
  const [, first = 0] = numbers(dataset, 'RedPaletteColorLookupTableDescriptor');
  const colours = new Uint8Array(3 * channels[0].length);
  return { first, colours: colours.map((_, at) => channels[at % 3][Math.floor(at / 3)]) };
}
