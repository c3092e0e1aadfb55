// Presents pixels that we hold in memory to the host as ordinary images, so that
// its viewports and tools work on them unchanged.
import type { Types } from '@cornerstonejs/core';
import { createYielder } from '../../src/common/yield';
import { column, type Affine } from '../../src/geometry/affine';
import { length, normalize } from '../../src/geometry/vector';
import type { Host } from './host';
import type { Instance } from './ohif';

export interface Slice {
  readonly width: number;
  readonly height: number;
  /** Of what `pixels` gives. By default 8-bit grey levels. */
  readonly dataType?: keyof typeof FORMATS;
  pixels(): Uint8Array | Int16Array | Float32Array;
  /** From column and row to the world, with no shear. */
  readonly imageToWorld: Affine;
}

const SCHEME = 'freehand-us';
/** Viewports take their windows from the state. This only saves the host from computing one. */
const WINDOW = { windowCenter: 128, windowWidth: 256 };
const FORMATS = {
  Uint8Array: { bits: 8, minPixelValue: 0, maxPixelValue: 255 },
  Int16Array: { bits: 16, minPixelValue: -1024, maxPixelValue: 3071 },
  Float32Array: { bits: 32, minPixelValue: 0, maxPixelValue: 4095 },
};
const formatOf = ({ dataType = 'Uint8Array' }: Slice): typeof FORMATS.Uint8Array =>
  FORMATS[dataType];
/** Above the host's own providers, which would invent answers for our images. */
const PROVIDER_PRIORITY = 10_000;

interface Entry {
  readonly slice: Slice;
  readonly instance: Instance;
}

/** Module-level, because Cornerstone never releases a scheme's loader or what that closes over. */
const entries = new Map<string, Entry>();

function planeModule({ slice, instance }: Entry): Record<string, unknown> {
  const { imageToWorld } = slice;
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
    bitsAllocated: formatOf(slice).bits,
    bitsStored: formatOf(slice).bits,
    highBit: formatOf(slice).bits - 1,
    pixelRepresentation: slice.dataType === 'Int16Array' ? 1 : 0,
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
  voiLutModule: () => ({
    windowCenter: [WINDOW.windowCenter],
    windowWidth: [WINDOW.windowWidth],
  }),
  modalityLutModule: () => ({ rescaleSlope: 1, rescaleIntercept: 0 }),
};

/** Only slices that must be resampled take longer to load. */
const UNBROKEN_MS = 150;

/** The host's queue takes five slices at a time, and draws the half-empty planes in between. */
const volumeLoaderFor = ({ imageLoader }: Host['core']): Types.IImagesLoader => ({
  async loadImages(imageIds, volume) {
    const [yieldIfDue, startMs] = [createYielder(), performance.now()];
    for (const imageId of imageIds) {
      if (!entries.has(imageId)) break;
      await imageLoader.loadAndCacheImage(imageId).then(
        (image) => volume.successCallback(imageId, image),
        (error) => entries.has(imageId) && volume.errorCallback(imageId, true, error),
      );
      if (performance.now() > startMs + UNBROKEN_MS) await yieldIfDue();
    }
  },
});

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
    ...formatOf(entry.slice),
    dataType: entry.slice.dataType ?? 'Uint8Array',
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
  } as unknown as Types.IImage;
}

// Outside `serveComputedImages`, so that the loader does not close over the session.
const loaderFor = (core: Host['core']) => (imageId: string) => ({
  promise: loadImage(core, imageId),
});

/** The host prefetches images, and would report each removed one as a failure. */
function dropRequests({ imageLoadPoolManager }: Host['core'], imageIdPrefix: string): void {
  imageLoadPoolManager.filterRequests(
    ({ additionalDetails }) => !additionalDetails.imageId?.startsWith(imageIdPrefix),
  );
}

/** Call once per session, before adding images. */
export function serveComputedImages({ core, closed }: Host): void {
  core.imageLoader.registerImageLoader(SCHEME, loaderFor(core));
  function provide(type: string, id: unknown): object | undefined {
    const isOurVolume =
      type === 'imageRetrieveConfiguration' && entries.has(imageIdOf(`${id}`.split(':')[1], 0));
    return isOurVolume ? { create: () => volumeLoaderFor(core) } : provideMetadata(type, id);
  }
  core.metaData.addProvider(provide, PROVIDER_PRIORITY);
  closed.addEventListener('abort', () => {
    core.metaData.removeProvider(provide);
    dropRequests(core, `${SCHEME}:`);
    entries.clear();
  });
}

export const imageIdOf = (seriesUid: string, index: number): string =>
  `${SCHEME}:${seriesUid}/${index}`;

/** Undefined for an image of the host's own. */
export function locateImage(imageId: string): { seriesUid: string; index: number } | undefined {
  const [scheme, seriesUid, index] = imageId.split(/[:/]/);
  return scheme === SCHEME ? { seriesUid, index: Number(index) } : undefined;
}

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
