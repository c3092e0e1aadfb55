import { InputError } from '../common/errors';
import { decodeRegistration } from '../blobs/alignmentFiles';
import type { FixedModality, RegisteredPair } from '../formats/dicom/registration';
import type { StoredRegistration } from '../formats/dicom/registration';
import { withFileName } from '../formats/common/inputFile';
import { toFixedImage, type FixedImage } from '../register/images';
import type { Context } from './command';
import { readFiles } from './inputs';
import { loadVolume } from './volumeInput';

export async function readOneFile<Result>(
  path: string,
  read: (bytes: Uint8Array) => Result | Promise<Result>,
): Promise<Result> {
  const [file] = await readFiles([path]);
  if (file?.name !== path) throw new InputError(`${path} is a folder. Name a file.`);
  return withFileName(path, () => read(file.bytes));
}

/** From a DICOM registration, a matrix as text or an ITK transform. */
export const readRegistrationFile = (
  path: string,
  sources: RegisteredPair,
): Promise<StoredRegistration> => readOneFile(path, (bytes) => decodeRegistration(bytes, sources));

export async function readFixedImage(
  path: string,
  modality: FixedModality,
  context: Context,
): Promise<FixedImage> {
  const volume = await loadVolume([path], context, modality);
  const fixed = await withFileName(path, () => toFixedImage(volume, modality));
  context.warnings.push(...fixed.warnings);
  return fixed;
}
