// Read here and not by nifti-reader-js, which gives only one of the two forms, so that a disagreement
// between them would pass in silence.
import { mat4, quat } from 'gl-matrix';
import { InputError } from '../../common/errors';
import {
  column,
  compose,
  fromColumns,
  fromRows,
  toRows,
  transformPoint,
  type Affine,
} from '../../geometry/affine';
import { spacingMmOf, voxelCount, type Grid, type Volume } from '../../geometry/grid';
import { cross, distance, dot, normalize, perAxis, scale, type Vec3 } from '../../geometry/vector';
import { bytesOf, asciiAt, utf8, viewOf, type ByteParts } from '../common/bytes';
import { readScalars } from '../raster/raster';
import { bytesPerValue, findStoredType, fromStored, scalarTypeOf } from '../raster/scalars';
import type { Scalars, StoredType } from '../raster/scalars';
import { rescale } from './rescale';
import { checkedGrid, flipToLps } from './space';
import { inflate, isGzip } from '../common/compression';
import { checkByteCount } from '../common/limits';
import { rgbToGrey } from '../raster/grey';

const HEADER_BYTES = 348;
const DATA_START = 352;
const MAGIC = 'n+1\0';
const MAX_VOXELS_PER_SIDE = 32767;
const DESCRIPTION_AT = 148;
/** Byte offsets in the NIfTI-1 header. */
const AT = {
  dim: 40,
  datatype: 70,
  pixdim: 76,
  voxOffset: 108,
  scale: 112,
  units: 123,
  formCodes: 252,
  quaternion: 256,
  srow: 280,
  magic: 344,
};
const TYPE_CODES: Record<StoredType, number> = {
  uint8: 2,
  int16: 4,
  int32: 8,
  float32: 16,
  float64: 64,
  int8: 256,
  uint16: 512,
  uint32: 768,
  int64: 1024,
  uint64: 1280,
};
/** By type code: RGB and RGBA. */
const COLOUR_CHANNELS: Partial<Record<number, number>> = { 128: 3, 2304: 4 };
const MILLIMETRES = 2;
/** By unit code: unknown, metres, millimetres, micrometres. */
const MM_PER_UNIT = [1, 1000, 1, 0.001];

type Field = Exclude<keyof typeof AT, 'magic'>;
type Read = (field: Field, count: number) => number[];

const NIFTI_2_HEADER_BYTES = 540;
/** Each field's type in NIfTI-1, then its offset and type in NIfTI-2. */
const LAYOUT: Record<Field, readonly [StoredType, number, StoredType]> = {
  dim: ['int16', 16, 'int64'],
  datatype: ['int16', 12, 'int16'],
  pixdim: ['float32', 104, 'float64'],
  voxOffset: ['float32', 168, 'int64'],
  scale: ['float32', 176, 'float64'],
  units: ['uint8', 500, 'int32'],
  formCodes: ['int16', 344, 'int32'],
  quaternion: ['float32', 352, 'float64'],
  srow: ['float32', 400, 'float64'],
};
/**
 * How far the qform may lie from the sform, in the finest voxel side. More than rounding explains.
 */
const QFORM_TOLERANCE = 0.5;

/** `n+1` and `n+2` hold their voxels; `ni1` and `ni2` have them in an .img file. */
const magicOf = (bytes: Uint8Array): string | undefined =>
  /^n[+i]1(?=\0)/.exec(asciiAt(bytes, AT.magic, HEADER_BYTES))?.[0] ??
  (bytes.length < NIFTI_2_HEADER_BYTES
    ? undefined
    : /^n[+i]2(?=\0)/.exec(asciiAt(bytes, 4, 8))?.[0]);

export const isNifti = (bytes: Uint8Array): boolean => magicOf(bytes) !== undefined;

function readQform(read: Read): Affine {
  const [handedness, dx, dy, dz] = read('pixdim', 4);
  const [b, c, d, ...origin] = read('quaternion', 6);
  const a = Math.sqrt(Math.max(0, 1 - b * b - c * c - d * d));
  const steps = [dx, dy, handedness < 0 ? -dz : dz];
  return mat4.fromRotationTranslationScale([], [b, c, d, a], origin, steps) as number[];
}

function readGrid(read: Read, warnings: Set<string>): Grid {
  const [rank, ...sizes] = read('dim', 8);
  const mm = MM_PER_UNIT[read('units', 1)[0] & 3];
  const toLps = compose(
    flipToLps('RAS'),
    fromColumns([mm, 0, 0], [0, mm, 0], [0, 0, mm], [0, 0, 0]),
  );
  const [qformCode, sformCode] = read('formCodes', 2);
  if (qformCode <= 0 && sformCode <= 0) {
    throw new InputError('It states no orientation (qform or sform). Export it with one.');
  }
  const qform = compose(toLps, readQform(read));
  const sform = compose(toLps, fromRows([...read('srow', 12), 0, 0, 0, 1]));
  const grid = checkedGrid(sizes.slice(0, rank), sformCode > 0 ? sform : qform);
  const corners = [0, 1, 2, 4, 7].map((bits) =>
    perAxis((axis) => ((bits >> axis) & 1) * sizes[axis]),
  );
  const apartMm = Math.max(
    ...corners.map((at) =>
      distance(transformPoint(qform, at), transformPoint(grid.indexToWorld, at)),
    ),
  );
  if (qformCode > 0 && apartMm > QFORM_TOLERANCE * Math.min(...spacingMmOf(grid))) {
    warnings.add(
      `Its qform and sform place it up to ${apartMm.toFixed(1)} mm apart. The sform is used; other programs may use the qform.`,
    );
  }
  return grid;
}

function headerReaderOf(header: Uint8Array): {
  read: Read;
  isPair: boolean;
  length: number;
  bigEndian: boolean;
} {
  const [, storage, version] = magicOf(header) ?? '';
  const length = version === '2' ? NIFTI_2_HEADER_BYTES : HEADER_BYTES;
  const bigEndian = viewOf(header).getInt32(0) === length;
  const read: Read = (field, count) => {
    const [first, ...second] = LAYOUT[field];
    const [at, type] = version === '2' ? second : [AT[field], first];
    return [...fromStored(header.subarray(at, at + count * bytesPerValue(type)), type, bigEndian)];
  };
  return { read, isPair: storage === 'i', length, bigEndian };
}

export const niftiGridOf = (header: Uint8Array): Grid =>
  readGrid(headerReaderOf(header).read, new Set());

/** `header` is the start of `file`, unpacked. `image` is the .img file of a pair. */
export async function readNifti(
  header: Uint8Array,
  file: Uint8Array,
  warnings: Set<string>,
  image?: Uint8Array,
): Promise<Volume<Scalars>> {
  const { read, isPair, length, bigEndian } = headerReaderOf(header);
  const stored = isPair ? image : file;
  if (!stored)
    throw new InputError('Its voxels are in an .img file. Give that file along with it.');
  const grid = readGrid(read, warnings);
  const offset = Math.max(isPair ? 0 : length + 4, Math.floor(read('voxOffset', 1)[0]) || 0);
  const [code] = read('datatype', 1);
  const channels = COLOUR_CHANNELS[code] ?? 1;
  const type = channels > 1 ? 'uint8' : findStoredType((each) => TYPE_CODES[each] === code);
  const end = offset + voxelCount(grid) * channels * bytesPerValue(type ?? 'uint8');
  checkByteCount(end);
  const bytes = type && isGzip(stored) ? await inflate(stored, end) : stored;
  const samples = await readScalars({
    sizes: grid.size,
    channels,
    type,
    bigEndian,
    compressed: false,
    data: bytes.subarray(offset),
  });
  if (channels > 1)
    return { grid, voxels: rgbToGrey(samples, [channels, 1], voxelCount(grid), warnings) };
  const [slope, intercept] = read('scale', 2);
  return {
    grid,
    voxels: slope ? rescale({ values: samples, slope, intercept: intercept || 0 }) : samples,
  };
}

/** The qform holds a rotation and a mirror, so it is left out for a sheared grid. */
function qformOf(toRas: Affine): { handedness: number; quaternion: Vec3; code: number } {
  const [x, y, z] = [0, 1, 2].map((axis) => normalize(column(toRas, axis)));
  const signedVolume = dot(cross(x, y), z);
  const handedness = Math.sign(signedVolume);
  const [b, c, d, a] = quat.fromMat3([], [...x, ...y, ...scale(z, handedness)]) as number[];
  const quaternion = scale([b, c, d], a < 0 ? -1 : 1);
  return { handedness, quaternion, code: Math.abs(signedVolume) > 1 - 1e-9 ? 1 : 0 };
}

export function writeNifti({ grid, voxels }: Volume<Scalars>, note = ''): ByteParts {
  if (Math.max(...grid.size) > MAX_VOXELS_PER_SIDE) {
    throw new InputError(`NIfTI holds ${MAX_VOXELS_PER_SIDE} voxels a side. Write .mha or .nrrd.`);
  }
  const header = new Uint8Array(DATA_START);
  const shorts = (at: number, values: number[]): void =>
    header.set(bytesOf(Int16Array.from(values)), at);
  const floats = (at: number, values: number[]): void =>
    header.set(bytesOf(Float32Array.from(values)), at);
  const toRas = compose(flipToLps('RAS'), grid.indexToWorld);
  const { handedness, quaternion, code } = qformOf(toRas);
  shorts(0, [HEADER_BYTES]);
  shorts(AT.dim, [3, ...grid.size, 1, 1, 1, 1]);
  shorts(AT.datatype, [TYPE_CODES[scalarTypeOf(voxels)], 8 * voxels.BYTES_PER_ELEMENT]);
  floats(AT.pixdim, [handedness, ...spacingMmOf(grid)]);
  floats(AT.voxOffset, [DATA_START]);
  floats(AT.scale, [1, 0]);
  header[AT.units] = MILLIMETRES;
  shorts(AT.formCodes, [code, 1]);
  floats(AT.quaternion, [...quaternion, ...column(toRas, 3)]);
  floats(AT.srow, toRows(toRas).slice(0, 12));
  header.set(utf8(note), DESCRIPTION_AT);
  header.set(utf8(MAGIC), AT.magic);
  return [header, bytesOf(voxels)];
}
