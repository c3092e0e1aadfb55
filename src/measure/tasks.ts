import type { Structure } from '../formats/values/structure';
import { allocateVoxels, axisAlignedGrid, type Grid, type Volume } from '../geometry/grid';
import { distance, type Vec3 } from '../geometry/vector';
import { indexAt } from '../image/connected';
import { checkDrawn } from '../segment/click/search';
import { regionAround, type ClickRequest, type ClickResult } from '../segment/click/click';
import { loadEnsemble } from '../segment/network/ensemble';
import type { Stroke } from '../segment/stroke/fit';
import * as lesion from '../segment/stroke/lesion';
import { maskFromContours } from '../segment/trace';
import { WARNING_TEXTS, type WarningCode } from '../segment/warnings';
import { defineTask } from '../workers/task';
import { shapeOf, type Shape } from './metrics';

/** A measured outline. With a name and a colour it is a `Structure`. */
export interface Outline extends Shape, Omit<Structure, 'name' | 'colour'> {
  readonly warningCodes: readonly WarningCode[];
  /** The rim of the mask where the image shows no edge. */
  readonly guessed?: Volume;
  /** What a correction starts from. It is dropped when the mask is edited. */
  readonly fit?: lesion.LesionFit;
}

const withMetrics = <Found extends Pick<Outline, 'mask' | 'warningCodes'>>(
  found: Found,
  method: string,
  isByHand = false,
): Found & Outline => ({
  ...found,
  ...shapeOf(found.mask),
  method,
  isByHand,
  warnings: found.warningCodes.map((code) => WARNING_TEXTS[code]),
});

const measuredLesion = (found: lesion.Lesion): Outline =>
  withMetrics(found, lesion.describeFit(found.fit));

export const strokeTask = defineTask(
  'outlineAcross',
  async ({ volume, stroke }: { volume: Volume; stroke: Stroke }) =>
    measuredLesion(lesion.lesionAcross(volume, await loadEnsemble(), stroke)),
);

let isWarm = false;

/** Outlines a small ball, which loads the networks and has the code optimized. */
export const warmUpTask = defineTask('warmUpOutlining', async () => {
  if (isWarm) return;
  isWarm = true;
  const grid = axisAlignedGrid([32, 32, 32], [-8, -8, -8], [0.5, 0.5, 0.5]);
  const voxels = allocateVoxels(grid).map((_, at) =>
    distance(indexAt(at, grid.size), [16, 16, 16]) < 8 ? 50 : 100,
  );
  const stroke: Stroke = [
    [-4, 0, 0],
    [4, 0, 0],
  ];
  await strokeTask.perform({ volume: { grid, voxels }, stroke });
});

interface Correction {
  readonly volume: Volume;
  /** An outline's fit, or else its mask. */
  readonly from: lesion.LesionFit | Volume;
  readonly pointsMm: readonly Vec3[];
}

export const correctionTask = defineTask(
  'correctOutline',
  async ({ volume, from, pointsMm }: Correction) => {
    const fit = 'voxels' in from ? lesion.fitOfMask(from) : from;
    return measuredLesion(lesion.lesionThrough(volume, await loadEnsemble(), fit, pointsMm));
  },
);

export const carryTask = defineTask(
  'propagateOutline',
  async ({
    volume,
    earlier,
    earlierVolume,
  }: {
    volume: Volume;
    earlier: Volume;
    earlierVolume?: Volume;
  }) =>
    measuredLesion(lesion.lesionFromEarlier(volume, await loadEnsemble(), earlier, earlierVolume)),
);

export const clickTask = defineTask(
  'outlineAround',
  (request: ClickRequest): Outline & ClickResult => {
    const found = regionAround(request);
    return withMetrics(found, found.method);
  },
);

/** `around` is the volume's box around the mask, for the checks. */
export const maskTask = defineTask(
  'outlineOfMask',
  ({ mask, around }: { mask: Volume; around?: Volume }): Outline =>
    withMetrics(
      { mask, warningCodes: around ? checkDrawn(mask, around) : [] },
      'Drawn by hand.',
      true,
    ),
);

export const traceTask = defineTask(
  'traceContours',
  ({ contoursMm, grid }: { contoursMm: readonly Vec3[][]; grid: Grid }) =>
    maskFromContours(contoursMm, grid),
);

export const measureTasks = [
  warmUpTask,
  strokeTask,
  correctionTask,
  carryTask,
  clickTask,
  maskTask,
  traceTask,
];
