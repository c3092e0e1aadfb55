import { InputError } from '../../common/errors';
import type { Volume } from '../../geometry/grid';
import { gunzip, isGzip } from '../compression';
import type { Identity, SliceImage, SourceSeries } from '../dicom/identity';
import { isDicom } from '../dicom/parse';
import { readDicomVolume } from '../dicom/readSlices';
import type { SavedRecord } from '../dicom/record';
import { namingFile, type InputFile } from '../inputFile';
import { isMetaImage } from '../raster/metaImage';
import { isNrrd } from '../raster/nrrd';
import { openRaster } from '../raster/openRaster';
import type { Scalars } from '../raster/scalars';
import { readMetaImageVolume } from './metaImageVolume';
import { isNifti, readNifti } from './nifti';
import { readNrrdVolume } from './nrrdVolume';

/** A volume in LPS millimetres and real units (Hounsfield for a CT), with what its files say. */
export interface LoadedVolume extends Volume<Scalars> {
  readonly warnings: string[];
  /** Patient and study. Empty, and the rest absent, for files other than DICOM. */
  readonly identity: Identity;
  /** Single-frame instances are listed in the order of the slices. */
  readonly source?: SourceSeries;
  readonly slices?: readonly SliceImage[];
  /** How it was made, if we made it. */
  readonly record?: SavedRecord;
  readonly frameOfReferenceUid?: string;
  readonly patientPosition?: string;
  readonly modality?: string;
}

async function readVolumeFile(
  { name, bytes: packed }: InputFile,
  files: readonly InputFile[],
): Promise<Volume<Scalars>> {
  const bytes = isGzip(packed) ? await gunzip(packed) : packed;
  if (isNifti(bytes)) return readNifti(bytes);
  if (isNrrd(bytes)) return readNrrdVolume(openRaster({ name, bytes }, files));
  if (isMetaImage(bytes)) return readMetaImageVolume(openRaster({ name, bytes }, files));
  throw new InputError('It is not a volume. Give DICOM, MetaImage, NRRD or NIfTI-1.');
}

/** Reads the files of one DICOM series, or one MetaImage, NRRD or NIfTI file. */
export async function readVolume(files: readonly InputFile[]): Promise<LoadedVolume> {
  const dicom = files.filter(({ bytes }) => isDicom(bytes));
  if (dicom.length > 0) return readDicomVolume(dicom);
  const [file, ...others] = files.filter(
    ({ name }) => files.length === 1 || !/\.z?raw(\.gz)?$/i.test(name),
  );
  if (!file || others.length > 0)
    throw new InputError('Give one volume file, or one series of DICOM.');
  return {
    ...(await namingFile(file.name, () => readVolumeFile(file, files))),
    warnings: [],
    identity: {},
  };
}
