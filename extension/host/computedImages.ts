// Presents pixels that we hold in memory to the host as ordinary images, so that
// its viewports and tools work on them unchanged.
import type { Types } from '@cornerstonejs/core';
import { column, type Affine } from '../../src/geometry/affine';
import { length, normalize } from '../../src/geometry/vector';
import type { Host } from './host';
import type { Instance } from './ohif';

export interface Slice {
  readonly width: number;
  readonly height: number;
  readonly comment?: string;
  /** Signed 16-bit Hounsfield units, not 8-bit grey levels. */
  readonly isCt?: boolean;
  pixels(): Uint8Array | Int16Array;
  /** From column and row to the world, with no shear. Asked anew each time, so it may move. */
  imageToWorld(): Affine;
}

const SCHEME = 'freehand-us';
/** Grey levels as the scanner showed them. */
export const US_WINDOW = { windowCenter: 128, windowWidth: 256 };
/** Soft tissue. */
export const CT_WINDOW = { windowCenter: 40, windowWidth: 400 };
const US_FORMAT = { ...US_WINDOW, dataType: 'Uint8Array', minPixelValue: 0, maxPixelValue: 255 };
const CT_FORMAT = {
  ...CT_WINDOW,
  dataType: 'Int16Array',
  minPixelValue: -1024,
  maxPixelValue: 3071,
};
const formatOf = ({ isCt }: Slice): typeof US_FORMAT => (isCt ? CT_FORMAT : US_FORMAT);
/** Above the host's own providers, which would invent answers for our images. */
const PROVIDER_PRIORITY = 10_000;

interface Entry {
  readonly slice: Slice;
  readonly instance: Instance;
}

/** Not per visit: Cornerstone keeps a scheme's loader for good, with all that it refers to. */
const entries = new Map<string, Entry>();

function planeModule({ slice, instance }: Entry): Record<string, unknown> {
  const imageToWorld = slice.imageToWorld();
  const [right, down, across, origin] = [0, 1, 2, 3].map((n) => column(imageToWorld, n));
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
    bitsAllocated: slice.isCt ? 16 : 8,
    bitsStored: slice.isCt ? 16 : 8,
    highBit: slice.isCt ? 15 : 7,
    pixelRepresentation: slice.isCt ? 1 : 0,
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
  voiLutModule: ({ slice }) => ({
    windowCenter: [formatOf(slice).windowCenter],
    windowWidth: [formatOf(slice).windowWidth],
  }),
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
    ...formatOf(entry.slice),
    imageId,
    rows: height,
    columns: width,
    rowPixelSpacing,
    columnPixelSpacing,
    color: false,
    slope: 1,
    intercept: 0,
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

/** The host queues images ahead of need, and would report each one that has gone as a failure. */
function dropRequests({ imageLoadPoolManager }: Host['core'], imageIdPrefix: string): void {
  imageLoadPoolManager.filterRequests(
    ({ additionalDetails }) => !additionalDetails.imageId?.startsWith(imageIdPrefix),
  );
}

/** Call once a visit, before adding images. */
export function serveComputedImages({ core, closed }: Host): void {
  core.imageLoader.registerImageLoader(SCHEME, loaderFor(core));
  core.metaData.addProvider(provideMetadata, PROVIDER_PRIORITY);
  closed.addEventListener('abort', () => {
    core.metaData.removeProvider(provideMetadata);
    dropRequests(core, `${SCHEME}:`);
    entries.clear();
  });
}

export const imageIdOf = (seriesUid: string, index: number): string =>
  `${SCHEME}:${seriesUid}/${index}`;

export const isComputedImage = (imageId: string): boolean => imageId.startsWith(`${SCHEME}:`);

export function addImage(imageId: string, slice: Slice, instance: Instance): void {
  entries.set(imageId, { slice, instance });
}

export function removeImages({ core }: Host, seriesUid: string): void {
  const prefix = `${SCHEME}:${seriesUid}/`;
  dropRequests(core, prefix);
  for (const imageId of [...entries.keys()].filter((id) => id.startsWith(prefix))) {
    if (core.cache.getImageLoadObject(imageId)) {
      core.cache.removeImageLoadObject(imageId, { force: true });
    }
    entries.delete(imageId);
  }
}
