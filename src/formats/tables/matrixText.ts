import { InputError } from '../../common/errors';
import { fromRows, toRows, type Affine } from '../../geometry/affine';
import { isRigid } from '../../geometry/rigid';
import { decodeText, findNumbers, utf8 } from '../common/bytes';
import { tidyText } from './cells';

const MAX_BYTES = 2 ** 14;

/** 16 numbers, row by row. Brackets, titles, labels such as `M =`, and comments after `#` are ignored. */
export function findMatrix(bytes: Uint8Array): Affine | undefined {
  if (bytes.length > MAX_BYTES) return undefined;
  const text = tidyText(decodeText(bytes))
    .replace(/"([^",.]*),(\d[^",.]*)"/g, '$1.$2')
    .replace(/#.*|[[\]"]/g, ' ')
    .replace(/(?<=^|[\s,;])(?:\(([\d.,]+)\)|([\d.]+)-)(?=$|[\s,;])/g, '-$1$2');
  const untitled = text.replace(/^[ \t]*\p{L}{2}.*/gmu, '');
  const unlabelled = text.replace(/^[ \t]*\p{L}[\w. ]*[=:(](\s*[\w.]+\()?|\)\s*$/gmu, '');
  const numbers = findNumbers(untitled, 16) ?? findNumbers(unlabelled, 16);
  return numbers && fromRows(numbers);
}

export function readMatrix(bytes: Uint8Array): Affine {
  const matrix = findMatrix(bytes);
  if (matrix) return matrix;
  throw new InputError('A matrix file must hold 16 numbers, row by row, and no more.');
}

export function checkRigid(matrix: Affine): Affine {
  if (isRigid(matrix)) return matrix;
  throw new InputError(
    isRigid(toRows(matrix))
      ? 'The matrix is written column by column. Write it row by row, ending in 0 0 0 1.'
      : 'The matrix is not rigid. Give a rotation and a shift with no scale or mirroring, to four decimals or more.',
  );
}

export function writeMatrixText(matrix: Affine, comment: string): Uint8Array {
  const numbers = toRows(matrix);
  const rows = [0, 4, 8, 12].map((first) => numbers.slice(first, first + 4).join(' '));
  return utf8(`# ${comment}\n${rows.join('\n')}\n`);
}
