import path from 'node:path';
import { InputError } from '../common/errors';
import type { WrittenSeries } from '../formats/dicom/derived';
import type { SavedRecord } from '../formats/dicom/record';
import type { RegisteredImages } from '../formats/dicom/registration';
import type { VolumeDerivation } from '../formats/dicom/writeUsVolume';
import { VOLUME_ENDINGS, volumeWriterFor } from '../formats/volume/writeVolume';
import type { Volume } from '../geometry/grid';
import type { OutputFile } from '../runtime/writeWhole';
import { APPROXIMATE_VOLUME } from '../sweep/doubts';
import { isApproximate } from '../visit/doubts';
import type { Origin, Placement } from '../visit/placement';
import type { Visit } from '../visit/visit';
import { namesDicom, namesFolder } from './outputs';

export const VOLUME_OUTPUTS = `${VOLUME_ENDINGS.join(', ')}, .dcm, or / for a folder of DICOM slices`;

/** One file, or the numbered files of a folder. */
export function seriesFiles(name: string, { files }: WrittenSeries): OutputFile[] {
  return files.map((parts, index) => ({
    path: namesFolder(name) ? path.join(name, `${String(index + 1).padStart(5, '0')}.dcm`) : name,
    parts,
    folder: namesFolder(name) ? name : undefined,
  }));
}

/** For the header of a file that is not DICOM. */
function noteOf({ approximate, untrusted, unchecked }: SavedRecord = {}): string | undefined {
  if (approximate) return APPROXIMATE_VOLUME;
  if (untrusted) return 'NOT TRUSTED: placed by an alignment that failed its check.';
  return unchecked ? 'NOT CHECKED: placed by an alignment that has no verdict.' : undefined;
}

type VolumeOutput = (
  volume: Volume,
  derivation?: VolumeDerivation,
  signal?: AbortSignal,
) => Promise<OutputFile[]>;

/** Writes the kind of volume that the name asks for. `otherEndings` are named in a refusal. */
export function volumeOutputFor(name: string, otherEndings: readonly string[] = []): VolumeOutput {
  if (namesDicom(name)) {
    return async (volume, derivation) => {
      if (!derivation) throw new Error('DICOM output needs a derivation.');
      const writers = await import('../formats/dicom/writeUsVolume');
      const write = namesFolder(name) ? writers.writeVolumeSlices : writers.writeEnhancedVolume;
      return seriesFiles(name, write(volume, derivation));
    };
  }
  if (!VOLUME_ENDINGS.some((ending) => name.toLowerCase().endsWith(ending))) {
    throw new InputError(
      `End the name ${name} in one of ${[...otherEndings, VOLUME_OUTPUTS].join(', ')}.`,
    );
  }
  return async (volume, derivation, signal) => {
    const note = noteOf(derivation?.record);
    return [{ path: name, parts: await volumeWriterFor(name)(volume, note, signal) }];
  };
}

/** DICOM must name a patient. */
export function warnIfUnidentified(
  { recordings, finished }: Visit,
  outputs: readonly string[],
  warnings: string[],
): void {
  if (!outputs.some(namesDicom) || [...recordings, finished].some((each) => each?.source)) return;
  warnings.push(
    'The input is not DICOM, so the DICOM is filed under a new, unidentified patient. See convert --patient-from.',
  );
}

interface VolumeNote extends Pick<VolumeDerivation, 'description' | 'white' | 'isFlow'> {
  /** By default the visit's reconstruction. */
  readonly origin?: Origin;
  /** By default the visit's own coordinates. */
  readonly placement?: Placement;
  /** The images whose coordinates those are. */
  readonly fixed?: RegisteredImages;
  readonly signal?: AbortSignal;
}

/** Only DICOM says how it was made. */
export async function volumeFiles(
  name: string,
  volume: Volume,
  visit: Visit,
  { description, origin, placement, fixed, signal, ...more }: VolumeNote,
): Promise<OutputFile[]> {
  if (!namesDicom(name) && !isApproximate(visit) && !placement)
    return volumeOutputFor(name)(volume, undefined, signal);
  const { derivationOf, placementIn } = await import('../visit/placement');
  const derivation = derivationOf(
    visit,
    description,
    placement ?? placementIn(visit, undefined),
    origin,
  );
  const [images] = fixed?.series.filter(({ source }) => source) ?? [];
  return volumeOutputFor(name)(
    volume,
    {
      ...derivation,
      // A planning system looks for slices in their image's study. How the patient lay there is not guessed.
      ...(images &&
        namesFolder(name) && {
          identity: images.identity,
          patientPosition: fixed?.patientPosition ?? '',
        }),
      sources: visit.finished ? [visit.finished] : visit.recordings,
      ...more,
    },
    signal,
  );
}
