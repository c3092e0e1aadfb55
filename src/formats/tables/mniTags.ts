// MNI tag point files: the landmarks of one volume or of two, in RAS.
import { InputError } from '../../common/errors';
import type { Vec3 } from '../../geometry/vector';
import { parseDecimal } from '../common/bytes';

export const isMniTags = (text: string): boolean => /^\s*MNI Tag Point File/i.test(text);

/** Each row's point in each volume, in LPS. */
function readRows(text: string): Vec3[][] {
  const volumes = Number(/^\s*Volumes\s*=\s*([12])\b/im.exec(text)?.[1]);
  const body = text.replace(/"[^"\n]*"|[%#].*/g, '').split(/Points\s*=/i)[1] ?? '';
  const lines = body
    .split(';')[0]
    .split('\n')
    .filter((line) => line.trim());
  const rows = lines.map((line) =>
    line
      .trim()
      .split(/\s+/)
      .slice(0, 3 * volumes)
      .map((word) => parseDecimal(word)),
  );
  const isWhole = (row: number[]): boolean =>
    row.length === 3 * volumes && row.every(Number.isFinite);
  if (!volumes || rows.length === 0 || !rows.every(isWhole))
    throw new InputError('This MNI tag point file is cut short or damaged. Save it again.');
  return rows.map((row) =>
    [0, 3].slice(0, volumes).map((at): Vec3 => [-row[at], -row[at + 1], row[at + 2]]),
  );
}

export function readMniPoints(text: string): Vec3[] {
  const rows = readRows(text);
  if (rows[0].length === 1) return rows.flat();
  throw new InputError('This MNI tag point file holds the points of both images. Give it alone.');
}

const ULTRASOUND = /(?<![a-zA-Z])i?us(?![a-zA-Z])|i?US(?![A-Z])|[Uu]ltras|[Ss]ono/;
const FIXED = /(?<![a-z])(mri?|ct|t[12]w?|flair)(?![a-z])/i;

/** By the comments that name its two volumes, or else by the order of two words in its name. */
function isUltrasoundFirst(text: string, fileName: string): boolean | undefined {
  const baseName = (path: string): string => path.replace(/^.*[\\/]/, '');
  const named = [...text.matchAll(/^%\s*Volume\s*\d?\s*:(.*)/gim)].map(([, path]) =>
    ULTRASOUND.test(baseName(path)),
  );
  if (named.length === 2 && named[0] !== named[1]) return named[0];
  const [us, fixed] = [ULTRASOUND, FIXED].map((pattern) => baseName(fileName).search(pattern));
  return us < 0 || fixed < 0 ? undefined : us < fixed;
}

/** Each pair with the ultrasound's point first. Nothing for the points of one volume. */
export function readMniPairs(text: string, fileName: string): Vec3[][] | undefined {
  const rows = readRows(text);
  if (rows[0].length === 1) return undefined;
  const isInOrder = isUltrasoundFirst(text, fileName);
  if (isInOrder !== undefined) return isInOrder ? rows : rows.map((row) => row.toReversed());
  // The wrong order would fit just as well, and give the inverse.
  throw new InputError(
    'This MNI tag point file does not say which of its two volumes is the ultrasound. ' +
      'Put their order in its name, as in mr-us.tag or us-ct.tag.',
  );
}
