import { InputError } from '../../common/errors';
import { fromRows, toRows, type Affine } from '../../geometry/affine';
import { isRigid } from '../../geometry/rigid';
import { decodeText, utf8 } from '../bytes';
import { parseDecimal } from './numberTable';

/** Commas separate the numbers, or else are their decimal marks: only one way gives 16. */
function sixteenNumbers(text: string): number[] | undefined {
  const readings = [
    (text.match(/[^\s,;]+/g) ?? []).map((word) => parseDecimal(word)),
    (text.match(/[^\s;]+/g) ?? []).map((word) => parseDecimal(word, ',')),
  ];
  return readings.find((numbers) => numbers.length === 16 && numbers.every(Number.isFinite));
}

/** A rigid transform as 16 numbers, row by row. Brackets, and comments after `#`, are ignored. */
export function readRigidMatrix(bytes: Uint8Array): Affine {
  const numbers = sixteenNumbers(decodeText(bytes).replace(/#.*|[[\]"]/g, ' '));
  if (!numbers)
    throw new InputError('A matrix file must hold 16 numbers, row by row, and no more.');
  if (isRigid(fromRows(numbers))) return fromRows(numbers);
  throw new InputError(
    isRigid(numbers)
      ? 'The matrix is written column by column. Write it row by row, ending in 0 0 0 1.'
      : 'The matrix is not rigid. Give a rotation and a shift with no scale or mirroring, to four decimals or more.',
  );
}

export function writeMatrixText(matrix: Affine, comment: string): Uint8Array {
  const numbers = toRows(matrix);
  const rows = [0, 4, 8, 12].map((first) => numbers.slice(first, first + 4).join(' '));
  return utf8(`# ${comment}\n${rows.join('\n')}\n`);
}
