// Presents pixels that we hold in memory to the host as an ordinary series of 8-bit slices, so that
// its viewports, tools and thumbnails work on them unchanged.
import type { Types } from '@cornerstonejs/core';
import { newUid, uidFrom } from '../../src/formats/dicom/uids';
import { column, type Affine } from '../../src/geometry/affine';
import { length, normalize } from '../../src/geometry/vector';
import { HANDLERS } from '../ids';
import type { Host } from './host';
import type { Instance } from './ohif';

export interface Slice {
  readonly width: number;
  readonly height: number;
  readonly comment?: string;
  pixels(): Uint8Array;
  /** From column and row to the world, with no shear. Asked anew each time, so it may move. */
  imageToWorld(): Affine;
}

export interface ComputedSeries {
  /** An instance of the study, for its patient and study attributes. */
  readonly study: Instance;
  readonly description: string;
  readonly frameOfReferenceUid: string;
  readonly slices: readonly Slice[];
  /** Whether the slices are parallel and evenly spaced. */
  readonly isVolume: boolean;
}

const SCHEME = 'freehand-us';
const SECONDARY_CAPTURE = '1.2.840.10008.5.1.4.1.1.7';
/** Grey levels as the scanner showed them. */
const WINDOW = { windowCenter: 128, windowWidth: 256 };
/** Above the host's own providers, which would invent answers for our images. */
const PROVIDER_PRIORITY = 10_000;

interface Entry {
  readonly slice: Slice;
  readonly instance: Instance;
}

/** Not per visit: Cornerstone keeps a scheme's loader for good, with all that it refers to. */
const entries = new Map<string, Entry>();

function planeModule({ slice, instance }: Entry): Record<string, unknown> {
  const [right, down, across, origin] = [0, 1, 2, 3].map((n) => column(slice.imageToWorld(), n));
  return {
    frameOfReferenceUID: instance.FrameOfReferenceUID,
    rows: slice.height,
    columns: slice.width,
    rowCosines: normalize(right),
    columnCosines: normalize(down),
    imageOrientationPatient: [...normalize(right), ...normalize(down)],
    imagePositionPatient: origin,
    pixelSpacing: [length(down), length(right)],
    rowPixelSpacing: length(down),
    columnPixelSpacing: length(right),
    sliceThickness: length(across),
  };
}

const MODULES: Record<string, (entry: Entry) => object> = {
  instance: ({ instance }) => instance,
  imagePlaneModule: planeModule,
  imagePixelModule: ({ slice }) => ({
    rows: slice.height,
    columns: slice.width,
    samplesPerPixel: 1,
    photometricInterpretation: 'MONOCHROME2',
    bitsAllocated: 8,
    bitsStored: 8,
    highBit: 7,
    pixelRepresentation: 0,
  }),
  generalSeriesModule: ({ instance }) => ({
    modality: instance.Modality,
    seriesInstanceUID: instance.SeriesInstanceUID,
    studyInstanceUID: instance.StudyInstanceUID,
  }),
  generalImageModule: ({ instance }) => ({
    sopInstanceUID: instance.SOPInstanceUID,
    instanceNumber: instance.InstanceNumber,
  }),
  sopCommonModule: ({ instance }) => ({
    sopClassUID: instance.SOPClassUID,
    sopInstanceUID: instance.SOPInstanceUID,
  }),
  voiLutModule: () => ({ windowCenter: [WINDOW.windowCenter], windowWidth: [WINDOW.windowWidth] }),
  modalityLutModule: () => ({ rescaleSlope: 1, rescaleIntercept: 0 }),
};

function provideMetadata(type: string, imageId: unknown): object | undefined {
  const entry = entries.get(imageId as string);
  return entry && MODULES[type]?.(entry);
}

async function loadImage(core: Host['core'], imageId: string): Promise<Types.IImage> {
  const entry = entries.get(imageId);
  if (!entry) throw new Error('This image has been replaced.');
  const { width, height } = entry.slice;
  const { rowPixelSpacing, columnPixelSpacing } = planeModule(entry);
  const scalarData = entry.slice.pixels();
  const layout = { width, height, numberOfComponents: 1 };
  return {
    ...layout,
    ...WINDOW,
    imageId,
    rows: height,
    columns: width,
    rowPixelSpacing,
    columnPixelSpacing,
    color: false,
    dataType: 'Uint8Array',
    slope: 1,
    intercept: 0,
    minPixelValue: 0,
    maxPixelValue: 255,
    sizeInBytes: scalarData.byteLength,
    getPixelData: () => scalarData,
    imageFrame: { pixelData: scalarData },
    voxelManager: core.utilities.VoxelManager.createImageVoxelManager({ ...layout, scalarData }),
    imageQualityStatus: core.Enums.ImageQualityStatus.FULL_RESOLUTION,
  } as Types.IImage;
}

// Outside `serveComputedImages`, so that the loader closes over nothing of the visit.
const loaderFor = (core: Host['core']) => (imageId: string) => ({
  promise: loadImage(core, imageId),
});

/** Call once a visit, before `addComputedSeries`. */
export function serveComputedImages({ core, closed }: Host): void {
  core.imageLoader.registerImageLoader(SCHEME, loaderFor(core));
  core.metaData.addProvider(provideMetadata, PROVIDER_PRIORITY);
  closed.addEventListener('abort', () => {
    core.metaData.removeProvider(provideMetadata);
    entries.clear();
  });
}

export const volumeIdOf = (displaySetUid: string): string =>
  `cornerstoneStreamingImageVolume:${displaySetUid}`;

/** Gives the id of the new display set. */
export function addComputedSeries({ services }: Host, series: ComputedSeries): string {
  const { study, slices } = series;
  const uid = newUid();
  const common = {
    PatientID: study.PatientID,
    PatientName: study.PatientName,
    PatientSex: study.PatientSex,
    PatientBirthDate: study.PatientBirthDate,
    StudyInstanceUID: study.StudyInstanceUID,
    StudyDate: study.StudyDate,
    SeriesInstanceUID: uid,
    SeriesNumber: 0,
    SeriesDescription: series.description,
    Modality: 'US',
    SOPClassUID: SECONDARY_CAPTURE,
    FrameOfReferenceUID: series.frameOfReferenceUid,
  };
  const instances = slices.map((slice, index) => {
    const imageId = `${SCHEME}:${uid}/${index}`;
    const instance = {
      ...common,
      SOPInstanceUID: uidFrom(imageId),
      InstanceNumber: index + 1,
      Rows: slice.height,
      Columns: slice.width,
      ImageComments: slice.comment,
      // Data sources look for an image's id under either name.
      imageId,
      url: imageId,
    };
    entries.set(imageId, { slice, instance });
    return instance;
  });
  services.displaySetService.addDisplaySets({
    ...common,
    uid,
    displaySetInstanceUID: uid,
    SOPClassHandlerId: HANDLERS.computed,
    isReconstructable: series.isVolume,
    excludeFromThumbnailBrowser: true,
    instances,
    images: instances,
    instance: instances[0],
    imageIds: instances.map(({ imageId }) => imageId),
    numImageFrames: instances.length,
  });
  return uid;
}

/** Frees a series that no view shows any longer. */
export function removeComputedSeries({ services, core: { cache } }: Host, uid: string): void {
  const imageIds = services.displaySetService.getDisplaySetByUID(uid)?.imageIds as string[];
  services.displaySetService.deleteDisplaySet(uid);
  if (cache.getVolumeLoadObject(volumeIdOf(uid))) cache.removeVolumeLoadObject(volumeIdOf(uid));
  for (const imageId of imageIds) {
    if (cache.getImageLoadObject(imageId)) cache.removeImageLoadObject(imageId, { force: true });
    entries.delete(imageId);
  }
}
