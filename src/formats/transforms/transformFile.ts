// Files that hold one matrix: a probe's calibration, or a registration.
import { compose, fromRows, translation, type Affine } from '../../geometry/affine';
import { decodeText, utf8 } from '../common/bytes';
import { isItkTransform, readItkTransform } from './itkTransform';
import { isNpy, npyShapeOf, readNpy } from '../arrays/npy';
import { checkRigid, findMatrix, readMatrix } from '../tables/matrixText';
import { flipToLps } from '../volume/space';

const isNpyMatrix = (bytes: Uint8Array): boolean =>
  isNpy(bytes) && /^(1,)?4,4$/.test(`${npyShapeOf(bytes)}`);

/** The TUS-REC data sets give the pixel size, then the rigid part, and count pixels from 1. */
function findTusRecCalibration(bytes: Uint8Array): Affine | undefined {
  const parts = decodeText(bytes.subarray(0, 2 ** 14)).split(/^.*spatial_calibration.*$/im);
  if (parts.length !== 2 || !/scaling_from_pixel/i.test(parts[0])) return undefined;
  const [pixelToMm, mmToProbe] = parts.map((part) => findMatrix(utf8(part)));
  return pixelToMm && mmToProbe && compose(mmToProbe, pixelToMm, translation([1, 1, 0]));
}

export const isTransformFile = (bytes: Uint8Array): boolean =>
  isItkTransform(bytes) ||
  isNpyMatrix(bytes) ||
  !!(findTusRecCalibration(bytes) ?? findMatrix(bytes));

const readPlainMatrix = async (bytes: Uint8Array): Promise<Affine> =>
  isNpyMatrix(bytes) ? fromRows((await readNpy(bytes)).values) : readMatrix(bytes);

/** From the image to the probe. An ITK file is taken to be 3D Slicer's, whose matrices are in RAS. */
export async function readCalibrationMatrix(bytes: Uint8Array): Promise<Affine> {
  if (!isItkTransform(bytes)) return findTusRecCalibration(bytes) ?? readPlainMatrix(bytes);
  return compose(flipToLps('RAS'), await readItkTransform(bytes), flipToLps('RAS'));
}

/** From the ultrasound to the fixed image. */
export const readRigidTransform = async (bytes: Uint8Array): Promise<Affine> =>
  checkRigid(await (isItkTransform(bytes) ? readItkTransform : readPlainMatrix)(bytes));
