import { InputError } from '../../common/errors';
import type { Volume } from '../../geometry/grid';
import { gunzip, isGzip } from '../common/compression';
import { isDicom } from '../dicom/isDicom';
import { readDicomVolume } from '../dicom/readSlices';
import { withFileName, type InputFile } from '../common/inputFile';
import { isMetaImage } from '../raster/metaImage';
import { isNrrd } from '../raster/nrrd';
import { openRaster } from '../raster/openRaster';
import type { Scalars } from '../raster/scalars';
import { describeUnusable } from '../common/unusableFiles';
import type { LoadedVolume } from './loadedVolume';
import { readMetaImageVolume } from './metaImageVolume';
import { isNifti, readNifti } from './nifti';
import { readNrrdVolume } from './nrrdVolume';

export type { LoadedVolume };

const DATA_FILE = /\.(z?raw|img)(\.gz)?$/i;

const unpacked = async (bytes: Uint8Array): Promise<Uint8Array> =>
  isGzip(bytes) ? gunzip(bytes) : bytes;

async function readVolumeFile(
  { name, bytes: packed }: InputFile,
  files: readonly InputFile[],
  warnings: Set<string>,
): Promise<Volume<Scalars>> {
  const bytes = await unpacked(packed);
  const image = files.find((file) => /\.img(\.gz)?$/i.test(file.name));
  if (isNifti(bytes)) return readNifti(bytes, warnings, image && (await unpacked(image.bytes)));
  if (isNrrd(bytes)) return readNrrdVolume(openRaster({ name, bytes }, files));
  if (isMetaImage(bytes)) return readMetaImageVolume(openRaster({ name, bytes }, files), warnings);
  throw new InputError(
    describeUnusable({ name, bytes }) ??
      'It is not a volume. Give DICOM, MetaImage, NRRD or NIfTI.',
  );
}

/** Reads the files of one DICOM series, or one MetaImage, NRRD or NIfTI file. */
export async function readVolume(files: readonly InputFile[]): Promise<LoadedVolume> {
  const dicom = files.filter(({ bytes }) => isDicom(bytes));
  if (dicom.length > 0) return readDicomVolume(dicom);
  const [file, ...others] = files.filter(({ name }) => files.length === 1 || !DATA_FILE.test(name));
  if (!file || others.length > 0) {
    const reason = file && describeUnusable(file);
    throw new InputError(
      reason ? `${file.name}: ${reason}` : 'Give one volume file, or one series of DICOM.',
    );
  }
  const warnings = new Set<string>();
  const volume = await withFileName(file.name, () => readVolumeFile(file, files, warnings));
  return { ...volume, warnings: [...warnings], identity: {} };
}
