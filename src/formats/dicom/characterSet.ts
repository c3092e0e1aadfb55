const ENCODINGS: Partial<Record<string, string>> = {
  '13': 'shift_jis',
  '58': 'gbk',
  '87': 'iso-2022-jp',
  '101': 'iso-8859-2',
  '109': 'iso-8859-3',
  '110': 'iso-8859-4',
  '126': 'iso-8859-7',
  '127': 'iso-8859-6',
  '138': 'iso-8859-8',
  '144': 'iso-8859-5',
  '148': 'iso-8859-9',
  '149': 'euc-kr',
  '166': 'windows-874',
  '192': 'utf-8',
  '203': 'iso-8859-15',
  GB18030: 'gb18030',
  GBK: 'gbk',
};

export type Decode = (bytes: Uint8Array) => string;

/** Takes the value of Specific Character Set. Of several sets, the last is the one beyond ASCII. */
export function decoderFor(characterSet = ''): Decode {
  const name = characterSet.trim().replace(/^.*IR[ _]/, '');
  const decoder = new TextDecoder(ENCODINGS[name] ?? 'latin1');
  // eslint-disable-next-line no-control-regex -- ISO 2022 escapes, which only name the set again
  return (bytes) => decoder.decode(bytes).replace(/\x1b\$?[()-][@-Z]/g, '');
}
