import { dictionary } from 'dcmjs/dictionary';

/** Eight hexadecimal digits in upper case, as in DICOMweb. */
export type Tag = string;

/** The dictionary's marks for attributes whose VR depends on others. */
const AMBIGUOUS_VRS: Partial<Record<string, string>> = { xs: 'US', ox: 'OW', up: 'UL', lt: 'OW' };

/** The dictionary also lists vendors' private attributes, some under standard names. */
const STANDARD_KEY = /^\([0-9A-F]{3}[02468ACE],[0-9A-F]{4}\)$/;

let tagsByKeyword: Map<string, Tag> | undefined;

/** Takes a keyword or a tag. */
export function findTag(name: string): Tag | undefined {
  tagsByKeyword ??= new Map(
    Object.keys(dictionary)
      .filter((key) => STANDARD_KEY.test(key))
      .map((key) => [dictionary[key].name, key.slice(1, 5) + key.slice(6, 10)]),
  );
  return tagsByKeyword.get(name) ?? /^[0-9A-F]{8}$/i.exec(name)?.[0].toUpperCase();
}

export function tagOf(name: string): Tag {
  const tag = findTag(name);
  if (!tag) throw new Error(`"${name}" is not a DICOM keyword.`);
  return tag;
}

export function vrOf(tag: Tag): string {
  const isPrivate = parseInt(tag[3], 16) % 2 === 1;
  if (isPrivate) return /^00[1-9A-F]/.test(tag.slice(4)) ? 'LO' : 'UN';
  const vr = dictionary[`(${tag.slice(0, 4)},${tag.slice(4)})`]?.vr ?? 'UN';
  return AMBIGUOUS_VRS[vr] ?? vr;
}
