import { InputError } from '../common/errors';
import { decodeText } from '../formats/bytes';
import { isDicom, parseDicom } from '../formats/dicom/parse';
import { readRegistration } from '../formats/dicom/readRegistration';
import type { RegisteredPair, StoredAlignment } from '../formats/dicom/registration';
import { namingFile } from '../formats/inputFile';
import { readLandmarkTable, type LandmarkPair } from '../formats/tables/landmarkTable';
import { readRigidMatrix } from '../formats/tables/matrixText';
import { IDENTITY, type Affine } from '../geometry/affine';
import { fitLandmarks, type LandmarkFit } from '../register/landmarks';
import { readFiles } from './inputs';

export interface Start {
  readonly usToCt: Affine;
  readonly pairs?: readonly LandmarkPair[];
  readonly fit?: LandmarkFit;
}

async function readOne<Result>(path: string, read: (bytes: Uint8Array) => Result): Promise<Result> {
  const [file] = await readFiles([path]);
  if (file?.name !== path) throw new InputError(`${path} is a folder. Name a file.`);
  return namingFile(path, () => read(file.bytes));
}

function readStored(bytes: Uint8Array, images: RegisteredPair): StoredAlignment {
  if (!isDicom(bytes)) {
    return { usToCt: readRigidMatrix(bytes), untrusted: decodeText(bytes).includes('NOT TRUSTED') };
  }
  const stored = readRegistration(parseDicom(bytes), images);
  if (stored) return stored;
  throw new InputError('It registers other images than this sweep and this CT. Give their own.');
}

/** From a DICOM registration, or a matrix as text. */
export const readAlignmentFile = (path: string, images: RegisteredPair): Promise<StoredAlignment> =>
  readOne(path, (bytes) => readStored(bytes, images));

/** Where `register` begins: at the landmarks' fit, a given matrix, or the coordinates as they are. */
export async function readStart(
  { initial, landmarks }: { initial?: string; landmarks?: string },
  images: RegisteredPair,
  warnings: string[],
): Promise<Start> {
  if (landmarks !== undefined) {
    return readOne(landmarks, (bytes) => {
      const pairs = readLandmarkTable(bytes);
      const fit = fitLandmarks(pairs);
      return { usToCt: fit.usToCt, pairs, fit };
    });
  }
  if (initial !== undefined) return { usToCt: (await readAlignmentFile(initial, images)).usToCt };
  const { frameOfReferenceUid } = images.ct;
  if (!frameOfReferenceUid || frameOfReferenceUid !== images.ultrasound.frameOfReferenceUid) {
    warnings.push(
      'The sweep and the CT share no frame of reference, so the search may start far off. See --initial and --landmarks.',
    );
  }
  return { usToCt: IDENTITY };
}
