// ITK's linear transforms, as text (.tfm, .txt), HDF5 (.h5) or MATLAB 4 (.mat), and elastix's.
import { mat4 } from 'gl-matrix';
import { InputError } from '../../common/errors';
import {
  column,
  compose,
  fromRows,
  IDENTITY,
  invert,
  rotation,
  toRows,
  translation,
} from '../../geometry/affine';
import type { Affine } from '../../geometry/affine';
import { scale, type Vec3 } from '../../geometry/vector';
import { decodeText, asciiAt, utf8, parseDecimal, viewOf } from '../common/bytes';
import { isHdf5, readHdf5 } from '../arrays/hdf5';
import { toScalars } from '../raster/scalars';

interface ItkTransform {
  readonly type: string;
  readonly parameters: readonly number[];
  readonly fixed: readonly number[];
}

const MAX_BYTES = 2 ** 20;
const MAX_PARAMETERS = 16;
const MATLAB_HEADER_BYTES = 20;

const isText = (bytes: Uint8Array): boolean =>
  /^\s*(#\s*Insight Transform File|Transform\s*:)/im.test(decodeText(bytes.subarray(0, 512)));
const isMatlab = (bytes: Uint8Array): boolean =>
  /^\w+Transform\w*_(double|float)_\d/.test(asciiAt(bytes, MATLAB_HEADER_BYTES, 80)) &&
  bytes[3] === 0;

const isElastix = (bytes: Uint8Array): boolean =>
  /^\s*(\(Transform\s+|Transform\s*=\s*)"/m.test(decodeText(bytes));

export const isItkTransform = (bytes: Uint8Array): boolean =>
  isHdf5(bytes)
    ? new TextDecoder('latin1').decode(bytes.slice(0, 2 ** 16)).includes('TransformGroup')
    : bytes.length <= MAX_BYTES && (isText(bytes) || isMatlab(bytes) || isElastix(bytes));

function parseText(bytes: Uint8Array): ItkTransform[] {
  const [, ...blocks] = decodeText(bytes).split(/^[ \t]*Transform[ \t]*:/im);
  return blocks.map((block) => {
    const numbers = (key: string): number[] =>
      (new RegExp(`^[ \\t]*${key}[ \\t]*:(.*)`, 'im').exec(block)?.[1].match(/\S+/g) ?? []).map(
        (word) => parseDecimal(word, ','),
      );
    const type = /\w+/.exec(block)?.[0] ?? '';
    return { type, parameters: numbers('Parameters'), fixed: numbers('FixedParameters') };
  });
}

/** Its parameters are ITK's, written as `(Key value)` or, since version 5.2, as `Key = value`. */
function parseElastix(bytes: Uint8Array): ItkTransform[] {
  const text = decodeText(bytes);
  const words = (key: string): string[] =>
    new RegExp(`^[ \\t]*\\(?${key}[ \\t=]+(\\[[^\\]]*|[^)\\n]*)`, 'm')
      .exec(text)?.[1]
      .match(/[^\s",[]+/g) ?? [];
  const numbers = (key: string): number[] => words(key).map((word) => parseDecimal(word));
  const [initial = 'NoInitialTransform'] = words('InitialTransformParameters?FileName');
  if (initial !== 'NoInitialTransform' || words('UseDirectionCosines')[0] === 'false') {
    throw new InputError(
      "This elastix transform builds on another file, or ignores the images' directions. " +
        'Save the whole of it as an ITK transform (.tfm).',
    );
  }
  const [name] = words('Transform');
  const type = `${name.replace(/^(Euler|Similarity)/, '$13D')}_double_3_3`;
  const own = numbers('TransformParameters');
  if (own.length === 0)
    return [
      {
        type,
        parameters: numbers('ITKTransformParameters'),
        fixed: numbers('ITKTransformFixedParameters'),
      },
    ];
  const centre = numbers('CenterOfRotationPoint');
  const isZyx = words('ComputeZYX')[0] === 'true';
  // With no centre stated, a turn cannot be placed, and NaN has it refused.
  const fixed = name === 'TranslationTransform' ? [] : [0, 1, 2].map((axis) => centre[axis] ?? NaN);
  return [{ type, parameters: own, fixed: isZyx ? [...fixed, 1] : fixed }];
}

function parseMatlab(bytes: Uint8Array): ItkTransform[] {
  const variables: { name: string; values: number[] }[] = [];
  for (let at = 0; at + MATLAB_HEADER_BYTES <= bytes.length;) {
    const [code, rows, columns, , nameLength] = [0, 4, 8, 12, 16].map((offset) =>
      viewOf(bytes).getUint32(at + offset, true),
    );
    const [size, start] = [code === 0 ? 8 : 4, at + MATLAB_HEADER_BYTES + nameLength];
    const end = start + rows * columns * size;
    if (end > bytes.length || nameLength > 100 || rows * columns > MAX_PARAMETERS) break;
    const values = [...toScalars(bytes.subarray(start, end), size === 8 ? 'float64' : 'float32')];
    variables.push({ name: asciiAt(bytes, at + MATLAB_HEADER_BYTES, start - 1), values });
    at = end;
  }
  const [first, second] = variables;
  return second ? [{ type: first.name, parameters: first.values, fixed: second.values }] : [];
}

const parseHdf5 = (bytes: Uint8Array): Promise<ItkTransform[]> =>
  readHdf5(bytes, (file) =>
    file
      .list('TransformGroup')
      .sort((a, b) => Number(a) - Number(b))
      .map((index) => {
        const group = `TransformGroup/${index}`;
        const type = file.text(`${group}/TransformType`);
        const numbers = (pattern: RegExp): number[] => {
          const name = file.list(group).find((each) => pattern.test(each));
          const count = file.shapeOf(`${group}/${name}`)?.[0] ?? 0;
          return count > 0 && count <= MAX_PARAMETERS
            ? [...file.numbers(`${group}/${name}`, MAX_PARAMETERS)]
            : [];
        };
        // Old versions of ITK misspelt these names.
        return {
          type,
          parameters: numbers(/^Trans?formParameters/),
          fixed: numbers(/^Trans?formFixed/),
        };
      }),
  );

const vectorAt = (values: readonly number[], at: number): Vec3 => [
  values[at],
  values[at + 1],
  values[at + 2],
];

const fromVersor = ([x, y, z]: readonly number[]): Affine =>
  mat4.fromQuat([], [x, y, z, Math.sqrt(Math.max(0, 1 - x * x - y * y - z * z))]) as number[];

/** The linear part and the shift. */
function partsOf({ type, parameters: p, fixed }: ItkTransform): [Affine, Vec3] | undefined {
  const kind = `${/^(\w+?)_(?:double|float)_3_3$/.exec(type)?.[1]} ${p.length}`;
  if (/^(Affine|Rigid3D|FixedCenterOfRotationAffine|MatrixOffset)Transform(Base)? 12$/.test(kind)) {
    const rows = [0, 3, 6].flatMap((at) => [...vectorAt(p, at), 0]);
    return [fromRows([...rows, 0, 0, 0, 1]), vectorAt(p, 9)];
  }
  if (kind === 'IdentityTransform 0') return [IDENTITY, [0, 0, 0]];
  if (kind === 'TranslationTransform 3') return [IDENTITY, vectorAt(p, 0)];
  if (kind === 'VersorRigid3DTransform 6') return [fromVersor(p), vectorAt(p, 3)];
  if (kind === 'Similarity3DTransform 7')
    return [mat4.scale([], fromVersor(p), [p[6], p[6], p[6]]) as number[], vectorAt(p, 3)];
  if (kind !== 'Euler3DTransform 6') return undefined;
  const [x, y, z] = [0, 1, 2].map((axis) =>
    rotation(vectorAt(IDENTITY, 4 * axis), (p[axis] * 180) / Math.PI),
  );
  // A fourth fixed parameter chooses the order ZYX over ITK's usual ZXY.
  return [fixed[3] ? compose(z, y, x) : compose(z, x, y), vectorAt(p, 3)];
}

function toMatrix(stored: ItkTransform): Affine {
  const parts = partsOf(stored);
  if (!parts) {
    throw new InputError(
      `Its transform (${stored.type.slice(0, 60)}, ${stored.parameters.length} parameters) is not ` +
        'a linear one in 3D that can be read. Save it as an affine transform.',
    );
  }
  const centre = stored.fixed.length > 0 ? vectorAt(stored.fixed, 0) : ([0, 0, 0] as const);
  return compose(
    translation(parts[1]),
    translation(centre),
    parts[0],
    translation(scale(centre, -1)),
  );
}

/** From the moving image to the fixed one, in LPS. ITK stores the inverse, to resample with. */
export async function readItkTransform(bytes: Uint8Array): Promise<Affine> {
  const all = await (
    isHdf5(bytes)
      ? parseHdf5
      : isMatlab(bytes)
        ? parseMatlab
        : isElastix(bytes)
          ? parseElastix
          : parseText
  )(bytes);
  const steps = all.filter(({ type }) => !type.startsWith('CompositeTransform'));
  if (steps.length > 1 && steps.length === all.length)
    throw new InputError('It holds several separate transforms. Save one alone.');
  const fixedToMoving = steps.length > 0 && compose(...steps.map(toMatrix));
  if (
    fixedToMoving &&
    Math.abs(mat4.determinant(fixedToMoving)) > 1e-12 &&
    fixedToMoving.every((value) => Math.abs(value) < 1e12)
  )
    return invert(fixedToMoving);
  throw new InputError('It holds no whole transform that can be inverted. Save it again.');
}

/** As text. ITK's transforms lead from the fixed image to the moving one. */
export function writeItkTransform(movingToFixed: Affine, comment: string): Uint8Array {
  const inverse = invert(movingToFixed);
  const turn = toRows(inverse).filter((_, at) => at < 12 && at % 4 < 3);
  const lines = [
    '#Insight Transform File V1.0',
    `#${comment}`,
    'Transform: AffineTransform_double_3_3',
    `Parameters: ${[...turn, ...column(inverse, 3)].join(' ')}`,
    'FixedParameters: 0 0 0',
  ];
  return utf8(`${lines.join('\n')}\n`);
}
