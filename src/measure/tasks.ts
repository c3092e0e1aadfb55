import type { Structure } from '../formats/values/structure';
import type { Grid, Volume } from '../geometry/grid';
import type { Vec3 } from '../geometry/vector';
import { checkDrawn } from '../segment/click/search';
import { regionAround, type ClickRequest, type ClickResult } from '../segment/click/click';
import type { BorderFit, Stroke } from '../segment/stroke/fit';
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
  readonly fit?: BorderFit;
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
  ({ volume, stroke }: { volume: Volume; stroke: Stroke }) =>
    measuredLesion(lesion.lesionAcross(volume, stroke)),
);

export const correctionTask = defineTask(
  'correctOutline',
  ({ volume, from, pointMm }: { volume: Volume; from: BorderFit | Volume; pointMm: Vec3 }) => {
    const fit = 'voxels' in from ? lesion.fitOfMask(volume, from) : from;
    return measuredLesion(lesion.lesionThrough(volume, fit, pointMm));
  },
);

export const carryTask = defineTask(
  'propagateOutline',
  ({ volume, earlier }: { volume: Volume; earlier: Volume }) =>
    measuredLesion(lesion.lesionFromEarlier(volume, earlier)),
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

export const measureTasks = [strokeTask, correctionTask, carryTask, clickTask, maskTask, traceTask];
