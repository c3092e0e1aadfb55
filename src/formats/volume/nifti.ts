import { mat4, quat } from 'gl-matrix';
import { InputError } from '../../common/errors';
import { column, compose, fromColumns, fromRows, toRows, type Affine } from '../../geometry/affine';
import { spacingMmOf, voxelCount, type Volume } from '../../geometry/grid';
import { cross, dot, normalize, scale, type Vec3 } from '../../geometry/vector';
import { bytesOf, lettersAt, utf8, viewOf, type ByteParts } from '../bytes';
import { readScalars } from '../raster/raster';
import { findScalarType, scalarTypeOf, toScalars } from '../raster/scalars';
import type { Scalars, ScalarType } from '../raster/scalars';
import { joinRescaled } from './rescale';
import { checkedGrid, flipToLps } from './space';

const HEADER_BYTES = 348;
const DATA_START = 352;
const MAGIC = 'n+1\0';
const MOST_VOXELS_A_SIDE = 32767;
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
const TYPE_CODES: Record<ScalarType, number> = {
  uint8: 2,
  int16: 4,
  int32: 8,
  float32: 16,
  float64: 64,
  int8: 256,
  uint16: 512,
  uint32: 768,
};
const MILLIMETRES = 2;
/** By unit code: unknown, metres, millimetres, micrometres. */
const MM_PER_UNIT = [1, 1000, 1, 0.001];

type Read = (offset: number, count: number) => number[];

export const isNifti = (bytes: Uint8Array): boolean =>
  lettersAt(bytes, AT.magic, HEADER_BYTES) === MAGIC;

function indexToRas(shorts: Read, floats: Read): Affine {
  const [qformCode, sformCode] = shorts(AT.formCodes, 2);
  if (sformCode > 0) return fromRows([...floats(AT.srow, 12), 0, 0, 0, 1]);
  if (qformCode <= 0) {
    throw new InputError('It states no orientation (qform or sform). Export it with one.');
  }
  const [handedness, dx, dy, dz] = floats(AT.pixdim, 4);
  const [b, c, d, ...origin] = floats(AT.quaternion, 6);
  const a = Math.sqrt(Math.max(0, 1 - b * b - c * c - d * d));
  const steps = [dx, dy, handedness < 0 ? -dz : dz];
  return mat4.fromRotationTranslationScale([], [b, c, d, a], origin, steps) as number[];
}

export async function readNifti(bytes: Uint8Array): Promise<Volume<Scalars>> {
  const bigEndian = viewOf(bytes).getInt32(0) === HEADER_BYTES;
  const reader = (type: ScalarType, size: number): Read => {
    return (at, count) => [...toScalars(bytes.subarray(at, at + size * count), type, bigEndian)];
  };
  const [shorts, floats] = [reader('int16', 2), reader('float32', 4)];
  const [rank, ...sizes] = shorts(AT.dim, 8);
  const mm = MM_PER_UNIT[bytes[AT.units] & 3];
  const toMm = fromColumns([mm, 0, 0], [0, mm, 0], [0, 0, mm], [0, 0, 0]);
  const indexToLps = compose(flipToLps('RAS'), toMm, indexToRas(shorts, floats));
  const grid = checkedGrid(sizes.slice(0, rank), indexToLps);
  const values = await readScalars({
    sizes: [voxelCount(grid)],
    channels: 1,
    type: findScalarType((type) => TYPE_CODES[type] === shorts(AT.datatype, 1)[0]),
    bigEndian,
    compressed: false,
    data: bytes.subarray(Math.max(DATA_START, floats(AT.voxOffset, 1)[0] || 0)),
  });
  const [slope, intercept] = floats(AT.scale, 2);
  return { grid, voxels: slope ? joinRescaled([{ values, slope, intercept }]) : values };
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

export function writeNifti({ grid, voxels }: Volume<Scalars>): ByteParts {
  if (Math.max(...grid.size) > MOST_VOXELS_A_SIDE) {
    throw new InputError(`NIfTI holds ${MOST_VOXELS_A_SIDE} voxels a side. Write .mha or .nrrd.`);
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
  header.set(utf8(MAGIC), AT.magic);
  return [header, bytesOf(voxels)];
}
