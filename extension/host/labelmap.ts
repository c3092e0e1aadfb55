// One mask as an ordinary segmentation of the host, which its brush and eraser can then edit.
import { joinBytes } from '../../src/formats/bytes';
import { pasteBox } from '../../src/geometry/box';
import type { Grid, Volume } from '../../src/geometry/grid';
import type { Vec3 } from '../../src/geometry/vector';
import { trim } from '../../src/image/crop';
import { boxAround, gridOfBox } from '../../src/image/resample';
import { PLANE_VIEWS } from '../ids';
import { subscribe, type Host } from './host';
import { standIn, withStandIns } from './standIns';
import { findView, onViewMade, type VolumeView } from './viewports';

export interface Labelmap {
  /** The mask must be a box of the volume's lattice. */
  write(mask: Volume | undefined, colour: Vec3): void;
  read(): Volume | undefined;
}

/** Adding an actor resets a view's camera for a moment, and the host then resets all three for good. */
function holdCamera(view: VolumeView, gone: AbortSignal): void {
  const add = view.addActors.bind(view);
  const stay = (): void => undefined;
  const still = { resetCamera: stay, setViewReference: stay, setViewPresentation: stay };
  const addActors: typeof add = (actors, options) =>
    view.getActors().length > 0
      ? withStandIns(view, still, () => add(actors, options))
      : add(actors, options);
  gone.addEventListener('abort', standIn(view, { addActors }));
}

/** Call once a visit. `onRemade` hears of a plane that has lost its labelmap, as on enlarging another. */
export function prepareLabelmaps(host: Host, onRemade: () => void): void {
  for (const id of PLANE_VIEWS) onViewMade(host, id, holdCamera);
  const onImages = ({ viewportId }: { viewportId: string }): void => {
    if (PLANE_VIEWS.some((id) => id === viewportId)) setTimeout(onRemade);
  };
  subscribe(
    host.services.cornerstoneViewportService,
    'VIEWPORT_DATA_CHANGED',
    onImages,
    host.closed,
  );
  // The host would copy the whole volume after each stroke, for statistics that no panel here shows.
  host.services.customizationService.setCustomizations({
    'panelSegmentation.disableUpdateSegmentationStats': { $set: true },
  });
}

const countOf = (mask: Volume | undefined): number =>
  mask?.voxels.reduce((sum, voxel) => sum + voxel, 0) ?? 0;

/** On the volume in the three planes, until `until` aborts. Undefined if they are not on screen. */
export async function addLabelmap(
  host: Host,
  grid: Grid,
  onEdited: () => void,
  until: AbortSignal,
): Promise<Labelmap | undefined> {
  const { core, tools, services } = host;
  const { segmentationService, viewportGridService, displaySetService } = services;
  const shownIds = (): string[] =>
    PLANE_VIEWS.filter((id) => findView(host, id)?.getActors().length);
  const [uid = ''] =
    viewportGridService.getState().viewports.get(shownIds()[0])?.displaySetInstanceUIDs ?? [];
  const displaySet = displaySetService.getDisplaySetByUID(uid);
  if (!displaySet) return undefined;
  const segmentationId = await segmentationService.createLabelmapForDisplaySet(displaySet, {
    label: 'Ultrasound structure',
  });
  const data =
    tools.segmentation.state.getSegmentation(segmentationId)?.representationData.Labelmap;
  const { imageIds } = data as { imageIds: string[] };

  const slices = imageIds.map(
    (id) => core.cache.getImage(id)?.voxelManager?.getScalarData() as Uint8Array,
  );
  const filled = (): number[] => slices.flatMap((slice, z) => (slice.includes(1) ? z : []));
  let [isWriting, known] = [false, undefined as Volume | undefined];

  function read(): Volume | undefined {
    const [first, ...later] = filled();
    if (first === undefined) return undefined;
    const slab = slices.slice(first, (later.at(-1) ?? first) + 1);
    const box = { first: [0, 0, first], size: [grid.size[0], grid.size[1], slab.length] } as const;
    return trim({ grid: gridOfBox(grid, box), voxels: joinBytes(slab) });
  }

  const { SEGMENTATION_DATA_MODIFIED } = tools.Enums.Events;
  function onModified({
    detail,
  }: CustomEvent<{ segmentationId: string; modifiedSlicesToUse?: number[] }>): void {
    if (detail.segmentationId !== segmentationId || isWriting) return;
    // The host also announces a change, with no slices, when it only starts to draw.
    if (detail.modifiedSlicesToUse?.length || countOf(read()) !== countOf(known)) onEdited();
  }
  function remove(): void {
    core.eventTarget.removeEventListener(SEGMENTATION_DATA_MODIFIED, onModified);
    if (tools.segmentation.state.getSegmentation(segmentationId))
      segmentationService.remove(segmentationId);
    const volumes = core.cache
      .getVolumes()
      .filter((volume) => volume.imageIds?.includes(imageIds[0]));
    for (const { volumeId } of volumes) core.cache.removeVolumeLoadObject(volumeId);
    for (const id of imageIds)
      if (core.cache.getImageLoadObject(id)) core.cache.removeImageLoadObject(id, { force: true });
  }
  if (until.aborted) return void remove();
  until.addEventListener('abort', remove);
  core.eventTarget.addEventListener(SEGMENTATION_DATA_MODIFIED, onModified);
  for (const viewId of shownIds()) {
    await segmentationService.addSegmentationRepresentation(viewId, { segmentationId });
    if (until.aborted) return undefined;
  }
  // A faint fill leaves the edge of the structure to be seen.
  tools.segmentation.config.style.setStyle(
    { type: tools.Enums.SegmentationRepresentations.Labelmap, segmentationId },
    { fillAlpha: 0.12, outlineWidth: 1 },
  );

  return {
    write(mask, colour) {
      known = mask;
      const changed = new Set(filled());
      for (const z of changed) slices[z].fill(0);
      if (mask) {
        const { first, size } = boxAround(mask.grid, grid);
        const box = { first: [first[0], first[1], 0], size: [size[0], size[1], 1] } as const;
        for (let z = 0, area = size[0] * size[1]; z < size[2]; z++) {
          pasteBox(
            slices[first[2] + z],
            grid.size,
            box,
            mask.voxels.subarray(z * area, (z + 1) * area),
          );
          changed.add(first[2] + z);
        }
      }
      for (const id of shownIds())
        segmentationService.setSegmentColor(id, segmentationId, 1, [...colour, 255]);
      isWriting = true;
      tools.segmentation.triggerSegmentationEvents.triggerSegmentationDataModified(segmentationId, [
        ...changed,
      ]);
      isWriting = false;
    },
    read: () => (known = read()),
  };
}
