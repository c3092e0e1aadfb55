// Specific Character Set, with the code extensions of ISO 2022 (PS3.5 6.1, PS3.3 C.12.1.1.2).
import { unshared } from '../../common/sharedMemory';

/** Decodes a run of bytes that all belong to one set. */
type CharacterSet = (bytes: Uint8Array) => string;

export type Decode = (bytes: Uint8Array, vr?: string) => string;

const decoders = new Map<string, TextDecoder>();

const using =
  (encoding: string): CharacterSet =>
  (bytes) => {
    const decoder = decoders.get(encoding) ?? new TextDecoder(encoding);
    decoders.set(encoding, decoder);
    return decoder.decode(unshared(bytes));
  };

/** EUC-JP holds both sets of kanji with their high bits set, the rarer one after the byte 0x8F. */
const kanji =
  (prefix: number[]): CharacterSet =>
  (bytes) =>
    using('euc-jp')(
      Uint8Array.from([...bytes].flatMap((byte, at) => [...(at % 2 ? [] : prefix), byte | 0x80])),
    );

const LATIN = using('latin1');

/** The sets for bytes over 127, by their ISO-IR number, each with the escape that picks it. */
const UPPER_SETS: readonly (readonly [string, string, CharacterSet])[] = [
  ['100', '-A', LATIN],
  ['101', '-B', using('iso-8859-2')],
  ['109', '-C', using('iso-8859-3')],
  ['110', '-D', using('iso-8859-4')],
  ['144', '-L', using('iso-8859-5')],
  ['127', '-G', using('iso-8859-6')],
  ['126', '-F', using('iso-8859-7')],
  ['138', '-H', using('iso-8859-8')],
  ['148', '-M', using('iso-8859-9')],
  ['203', '-b', using('iso-8859-15')],
  ['166', '-T', using('windows-874')],
  ['13', ')I', using('shift_jis')],
  ['149', '$)C', using('euc-kr')],
  ['58', '$)A', using('gbk')],
];

const LOWER_SETS: Partial<Record<string, CharacterSet>> = {
  '(B': LATIN,
  '(J': LATIN,
  '(I': (bytes) => using('shift_jis')(bytes.map((byte) => byte | 0x80)),
  $B: kanji([]),
  '$@': kanji([]),
  '$(D': kanji([0x8f]),
};

/** These allow no escapes. */
const WHOLE_ENCODINGS: Partial<Record<string, string>> = {
  192: 'utf-8',
  GB18030: 'gb18030',
  GBK: 'gbk',
};

const ESCAPE = 0x1b;

function decodeWithEscapes(bytes: Uint8Array, first: CharacterSet, delimiters: string): string {
  let [lower, upper, text] = [LATIN, first, ''];
  for (let at = 0; at < bytes.length;) {
    const letter = String.fromCharCode(bytes[at]);
    if (bytes[at] === ESCAPE) {
      const code = /^[ -/]*[0-~]?/.exec(LATIN(bytes.subarray(at + 1, at + 4)))?.[0] ?? '';
      lower = LOWER_SETS[code] ?? lower;
      upper = UPPER_SETS.find(([, escape]) => escape === code)?.[2] ?? upper;
      at += 1 + code.length;
    } else if (bytes[at] <= 0x20 || (bytes[at] < 0x80 && lower === LATIN)) {
      // Delimiters count only here, since a byte of a kanji may have the same value.
      if (bytes[at] < 0x20 || delimiters.includes(letter)) [lower, upper] = [LATIN, first];
      text += letter;
      at++;
    } else {
      const [start, isUpper] = [at, bytes[at] >= 0x80];
      while (bytes[at] > 0x20 && bytes[at] >= 0x80 === isUpper) at++;
      text += (isUpper ? upper : lower)(bytes.subarray(start, at));
    }
  }
  return text;
}

/** Takes the value of Specific Character Set. */
export function decoderFor(characterSet = ''): Decode {
  const names = characterSet.split('\\').map((term) => term.trim().replace(/^.*IR[ _-]?/i, ''));
  const whole = names.map((name) => WHOLE_ENCODINGS[name]).find(Boolean);
  if (whole) return using(whole);
  // Where the first value has no upper half, some writers use a later one with no escape.
  const [first = LATIN] = names.flatMap(
    (name) => UPPER_SETS.find(([ir]) => ir === name)?.[2] ?? [],
  );
  return (bytes, vr) =>
    bytes.includes(ESCAPE)
      ? decodeWithEscapes(
          bytes,
          first,
          vr === 'PN' ? '\\^=' : /^[LSU]T$/.test(vr ?? '') ? '' : '\\',
        )
      : first(bytes);
}
