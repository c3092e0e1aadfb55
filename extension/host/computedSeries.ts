import type { Identity } from '../../src/formats/dicom/identity';
import { newUid, uidFrom } from '../../src/formats/dicom/uids';
import { HANDLERS } from '../ids';
import { addImage, imageIdOf, removeImages, type Slice } from './computedImages';
import type { Host } from './host';

interface ComputedSeries {
  readonly identity: Identity;
  readonly modality: string;
  readonly description: string;
  readonly frameOfReferenceUid: string;
  readonly slices: readonly Slice[];
  /** Whether the slices are parallel and evenly spaced. */
  readonly isVolume: boolean;
}

const SECONDARY_CAPTURE = '1.2.840.10008.5.1.4.1.1.7';

export const volumeIdOf = (displaySetUid: string): string =>
  `cornerstoneStreamingImageVolume:${displaySetUid}`;

/** Adds slices to the host as an ordinary series, and gives the id of its display set. */
export function addComputedSeries({ services }: Host, series: ComputedSeries): string {
  const { slices } = series;
  const uid = newUid();
  const common = {
    ...series.identity,
    StudyInstanceUID: series.identity.StudyInstanceUID ?? '',
    SeriesInstanceUID: uid,
    SeriesNumber: 0,
    SeriesDescription: series.description,
    Modality: series.modality,
    SOPClassUID: SECONDARY_CAPTURE,
    FrameOfReferenceUID: series.frameOfReferenceUid,
  };
  const instances = slices.map((slice, index) => {
    const imageId = imageIdOf(uid, index);
    const instance = {
      ...common,
      SOPInstanceUID: uidFrom(imageId),
      InstanceNumber: index + 1,
      Rows: slice.height,
      Columns: slice.width,
      // Data sources look for an image's id under either name.
      imageId,
      url: imageId,
    };
    addImage(imageId, slice, instance);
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
export function removeComputedSeries(host: Host, uid: string): void {
  const { cache } = host.core;
  host.services.displaySetService.deleteDisplaySet(uid);
  if (cache.getVolumeLoadObject(volumeIdOf(uid))) cache.removeVolumeLoadObject(volumeIdOf(uid));
  removeImages(host, uid);
}
