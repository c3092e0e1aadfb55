// Where a stored registration leads, for a command that writes its result there.
import { decodeRegistration } from '../blobs/alignmentFiles';
import { InputError } from '../common/errors';
import { isDicom } from '../formats/dicom/isDicom';
import { parseDicom } from '../formats/dicom/parse';
import { ownImagesOf } from '../formats/dicom/readPlanning';
import type {
  RegisteredImages,
  RegistrationStatus,
  StoredRegistration,
} from '../formats/dicom/registration';
import { loadVolume } from './volumeInput';
import type { Grid, Volume } from '../geometry/grid';
import { movingDigest } from '../register/digest';
import { sourcesOfVolume, type MovingImage } from '../register/images';
import { areOnePatient } from '../register/patient';
import { describeRegistration, fromStored } from '../register/registration';
import { isApproximate } from '../visit/doubts';
import { alignedPlacement, type Placement } from '../visit/placement';
import type { Visit } from '../visit/visit';
import type { Context } from './command';
import { readFixedImage, readOneFile } from './registrationInputs';

export interface DestinationFlags {
  readonly like?: string;
  readonly ct?: string;
  readonly mr?: string;
  readonly force?: boolean;
  readonly otherPatient?: boolean;
}

export interface Destination {
  readonly stored: StoredRegistration;
  /** As their files state them or, where those are not given, as the registration does. */
  readonly images: RegisteredImages;
  /** Of the fixed image's voxels, if it was given. */
  readonly digest?: string;
  /** That of `--like`. */
  readonly grid?: Grid;
}

export const ALREADY_ALIGNED = 'The volume was saved already aligned. Leave out --registration.';

/** Refuses another patient's images, and a registration that has failed its check. */
export async function readDestination(
  file: string,
  moving: RegisteredImages,
  { like, ct, mr, force, otherPatient }: DestinationFlags,
  context: Context,
): Promise<Destination> {
  const lattice = like === undefined ? undefined : await loadVolume([like], context);
  context.warnings.push(...(lattice?.warnings ?? []));
  const path = ct ?? mr;
  const fixed =
    path === undefined ? lattice : await readFixedImage(path, mr ? 'MR' : 'CT', context);
  const frames = new Set([fixed, lattice].flatMap((each) => each?.frameOfReferenceUid ?? []));
  if (frames.size > 1)
    throw new InputError(
      `${like} is not in the frame of reference of ${path}. Give --like a volume that is.`,
    );
  const { stored, images } = await readOneFile(file, async (bytes) => {
    const named = isDicom(bytes) ? ownImagesOf(parseDicom(bytes)) : { series: [] };
    const images = fixed?.source ? sourcesOfVolume(fixed) : named;
    return { images, stored: await decodeRegistration(bytes, { moving, fixed: images }) };
  });
  if (!areOnePatient([...moving.series, ...images.series]) && !otherPatient) {
    throw new InputError(
      'The ultrasound and the fixed image have different patient IDs or names. If they are one person, confirm it with --other-patient.',
      { code: 'OTHER_PATIENT' },
    );
  }
  if (stored.status === 'untrusted' && !force)
    throw new InputError('The alignment is not trusted, so nothing is written. See --force.');
  const digest = fixed && movingDigest({ volume: fixed as Volume });
  return { stored, images, digest, grid: lattice?.grid };
}

/** A verdict holds only for the ultrasound that it judged and, if that is given, for the same fixed image. */
function statusAt(
  { stored, digest }: Destination,
  visit: Visit,
  moving: MovingImage,
): RegistrationStatus {
  const { check } = fromStored(stored);
  if (check?.trusted === false) return 'untrusted';
  const own = [movingDigest(moving), visit.finished?.record?.sweepsDigest];
  const judged = check?.judged;
  const wasJudged =
    judged && own.includes(judged.moving) && (digest ?? judged.fixed) === judged.fixed;
  return wasJudged && !isApproximate(visit) ? 'trusted' : 'unchecked';
}

const CAUTIONS = {
  unchecked: 'No check covers the alignment of these images, so the result is NOT CHECKED.',
  untrusted: 'The alignment failed its check, so the result is NOT TRUSTED.',
};

export function placementAt(
  destination: Destination,
  visit: Visit,
  moving: MovingImage,
  warnings: string[],
): Placement {
  const [{ stored, images }, status] = [destination, statusAt(destination, visit, moving)];
  if (status !== 'trusted') warnings.push(CAUTIONS[status]);
  return {
    ...alignedPlacement(visit, stored.usToFixed, status),
    frameOfReferenceUid: images.frameOfReferenceUid,
    words: `In the coordinates of the fixed image. ${describeRegistration(stored, status)}.`,
  };
}
