import { InputError } from '../common/errors';
import { column } from '../geometry/affine';
import { cross, length } from '../geometry/vector';
import { isTracked, type Sweep } from '../sweep/sweep';
import type { Identity, SourceSeries } from './dicom/identity';
import { isDicom } from './dicom/parse';
import { readDicomRecordings } from './dicom/readSweeps';
import { namingFile, type InputFile } from './inputFile';
import { isXml, readPlusConfig, type PlusConfig } from './plus/config';
import { readSequence } from './plus/readSequence';
import { isMetaImage, parseMetaImage } from './raster/metaImage';
import { isNrrd, parseNrrd } from './raster/nrrd';

export type { InputFile };

/** A sweep with what its files say about it. Plain data, which survives structured cloning. */
export interface Recording {
  /** The name of its (first) file. */
  readonly name: string;
  readonly sweep: Sweep;
  readonly warnings: string[];
  /** Patient and study. Empty for a PLUS sequence. */
  readonly identity: Identity;
  /** The DICOM instances that hold it. */
  readonly source?: SourceSeries;
  /** The voxel size that the PLUS config asks for; conversion to DICOM keeps it. */
  readonly spacingMm?: number;
  /** Where the poses come from: the transforms in the order applied, or the DICOM attributes. */
  readonly transformChain: readonly string[];
}

export type FileKind = 'dicom' | 'metaimage' | 'nrrd' | 'config';

/** Goes by content, since names are unreliable. */
export function kindOf({ bytes }: InputFile): FileKind | undefined {
  if (isDicom(bytes)) return 'dicom';
  if (isNrrd(bytes)) return 'nrrd';
  if (isXml(bytes)) return 'config';
  return isMetaImage(bytes) ? 'metaimage' : undefined;
}

async function readOnlyConfig(files: InputFile[]): Promise<PlusConfig | undefined> {
  if (files.length > 1) {
    const names = files.map((file) => file.name).join(', ');
    throw new InputError(`There are several configs (${names}). Give only one.`);
  }
  return files[0] && namingFile(files[0].name, () => readPlusConfig(files[0].bytes));
}

function checkUsable({ frames, mask }: Sweep): void {
  if (!frames.some(isTracked)) {
    throw new InputError(
      `None of its ${frames.length} frames has both an image and valid tracking. ` +
        'Record again with the markers in view of the tracker.',
    );
  }
  if (!mask.includes(1)) {
    throw new InputError('The clip rectangle or fan keeps no pixel. Correct it in the config.');
  }
  const flat = frames.findIndex(
    ({ imageToReference: pose }) =>
      pose && !(pose.every(Number.isFinite) && length(cross(column(pose, 0), column(pose, 1))) > 0),
  );
  if (flat >= 0) {
    throw new InputError(`The pose of frame ${flat} gives pixels no size. Check the calibration.`);
  }
}

/**
 * Reads any mix of DICOM instances and PLUS sequences, with at most one PLUS config among them.
 * Gives at least one recording. Frames are views into the files' bytes wherever they can be.
 */
export async function readRecordings(files: readonly InputFile[]): Promise<Recording[]> {
  const ofKind = (kind?: FileKind): InputFile[] => files.filter((file) => kindOf(file) === kind);
  const config = await readOnlyConfig(ofKind('config'));
  const { recordings, leftOut } = await readDicomRecordings(ofKind('dicom'));
  for (const file of files) {
    const kind = kindOf(file);
    if (kind === undefined) leftOut.push(`${file.name}: It is neither DICOM nor a PLUS sequence.`);
    if (kind !== 'metaimage' && kind !== 'nrrd') continue;
    const parse = kind === 'nrrd' ? parseNrrd : parseMetaImage;
    const read = (): Promise<Recording> => readSequence(file.name, parse(file.bytes), config);
    recordings.push(await namingFile(file.name, read));
  }
  if (recordings.length === 0) {
    throw new InputError(
      leftOut[0] ?? 'There is no ultrasound here. Give tracked DICOM or a PLUS sequence.',
    );
  }
  for (const { name, sweep } of recordings) await namingFile(name, () => checkUsable(sweep));
  recordings[0].warnings.push(...leftOut.map((reason) => `Left out ${reason}`));
  if (config && recordings.every((recording) => recording.source)) {
    recordings[0].warnings.push('The PLUS config is not used: DICOM holds its own calibration.');
  }
  return recordings;
}
