import { InputError } from '../../common/errors';
import type { Volume } from '../../geometry/grid';
import { APPROXIMATE_VOLUME } from '../../sweep/doubts';
import { asciiAt } from '../common/bytes';
import { isGzip } from '../common/compression';
import { gunzipStart } from '../common/deflateStreams';
import { isDicom } from '../dicom/isDicom';
import { readDicomVolume, type VolumeChoice } from '../dicom/readSlices';
import { withFileName, type InputFile } from '../common/inputFile';
import { isMetaImage } from '../raster/metaImage';
import { isNrrd } from '../raster/nrrd';
import { openRaster, withoutDataFiles } from '../raster/openRaster';
import type { Scalars } from '../raster/scalars';
import { describeUnusable } from '../common/unusableFiles';
import type { LoadedVolume } from './loadedVolume';
import { readMetaImageVolume } from './metaImageVolume';
import { isNifti, readNifti } from './nifti';
import { readNrrdVolume } from './nrrdVolume';

export type { LoadedVolume, VolumeChoice };

const DATA_FILE = /\.(z?raw|img)(\.gz)?$/i;

const startOf = ({ bytes }: InputFile): Uint8Array => (isGzip(bytes) ? gunzipStart(bytes) : bytes);

/** Each of our writers puts its note within this many bytes of the header's start. */
const NOTE_BYTES = 256;

async function readVolumeFile(
  file: InputFile,
  files: readonly InputFile[],
  warnings: Set<string>,
): Promise<Volume<Scalars>> {
  const [{ bytes }, start] = [file, startOf(file)];
  const image = files.find(({ name }) => /\.img(\.gz)?$/i.test(name));
  if (isNifti(start)) return readNifti(start, bytes, warnings, image?.bytes);
  if (isNrrd(bytes)) return readNrrdVolume(openRaster(file, files), warnings);
  if (isMetaImage(bytes)) return readMetaImageVolume(openRaster(file, files), warnings);
  throw new InputError(
    describeUnusable(file) ?? 'It is not a volume. Give DICOM, MetaImage, NRRD or NIfTI.',
  );
}

/** Reads one stack of DICOM images, or one MetaImage, NRRD or NIfTI file. */
export async function readVolume(
  files: readonly InputFile[],
  choice: VolumeChoice = {},
  signal?: AbortSignal,
): Promise<LoadedVolume> {
  const own = withoutDataFiles(files);
  const dicom = own.filter(({ bytes }) => isDicom(bytes));
  if (dicom.length > 0) return readDicomVolume(dicom, choice, signal);
  const [file, ...others] = own.filter(({ name }) => own.length === 1 || !DATA_FILE.test(name));
  if (!file || others.length > 0) {
    const reason = file && describeUnusable(file);
    throw new InputError(
      reason ? `${file.name}: ${reason}` : 'Give one volume file, or one series of DICOM.',
    );
  }
  const warnings = new Set<string>();
  const volume = await withFileName(file.name, () => readVolumeFile(file, files, warnings));
  if (!asciiAt(startOf(file), 0, NOTE_BYTES).includes(APPROXIMATE_VOLUME))
    return { ...volume, warnings: [...warnings], identity: {} };
  const record = { approximate: true, doubts: [APPROXIMATE_VOLUME] };
  return { ...volume, warnings: [APPROXIMATE_VOLUME, ...warnings], identity: {}, record };
}
