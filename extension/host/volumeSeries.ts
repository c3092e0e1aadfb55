import type { Types } from '@cornerstonejs/core';
import { column, compose, translation, type Affine } from '../../src/geometry/affine';
import type { Volume } from '../../src/geometry/grid';
import { normalize } from '../../src/geometry/vector';
import type { Slice } from './computedImages';
import { volumeIdOf } from './computedSeries';
import type { Host } from './host';

/** Views into the volume's voxels, placed by its current rigid pose. */
export function volumeSlices({ grid, voxels }: Volume, pose: () => Affine): Slice[] {
  const [width, height, depth] = grid.size;
  return Array.from({ length: depth }, (_, z) => ({
    width,
    height,
    pixels: () => voxels.subarray(z * width * height, (z + 1) * width * height),
    imageToWorld: () => compose(pose(), grid.indexToWorld, translation([0, 0, z])),
  }));
}

/** Moves a displayed volume rigidly, in every view that holds it, with no resampling. */
export function placeVolume({ core }: Host, displaySetUid: string, indexToWorld: Affine): void {
  const volume = core.cache.getVolume(volumeIdOf(displaySetUid));
  if (!volume?.imageData) return;
  volume.origin = [...column(indexToWorld, 3)];
  volume.direction = [0, 1, 2].flatMap((n) => normalize(column(indexToWorld, n))) as Types.Mat3;
  volume.imageData.setOrigin(volume.origin);
  volume.imageData.setDirection(volume.direction);
  volume.imageData.modified();
  for (const view of core.utilities.getViewportsWithVolumeId(volume.volumeId)) view.render();
}

/** Measurements name the volume they were drawn on, and break if it goes without them. */
export function moveMeasurements({ tools }: Host, fromUid: string, toUid: string): void {
  for (const { metadata, data } of tools.annotation.state.getAllAnnotations()) {
    if (metadata?.volumeId !== volumeIdOf(fromUid)) continue;
    Object.assign(metadata, { volumeId: volumeIdOf(toUid), referencedImageId: undefined });
    data.cachedStats = {};
  }
}

export function removeMeasurements({ tools }: Host, displaySetUid: string): void {
  for (const { metadata, annotationUID } of tools.annotation.state.getAllAnnotations()) {
    const source = metadata?.volumeId ?? metadata?.referencedImageId;
    if (annotationUID && source?.includes(displaySetUid)) {
      tools.annotation.state.removeAnnotation(annotationUID);
    }
  }
}
