// Marks that relate a plane to the probe: depth, the probe's marked side, its frames and its path.
import {
  column,
  invert,
  transformPoint,
  transformVector,
  type Affine,
} from '../../src/geometry/affine';
import {
  add,
  cross,
  dot,
  lerp,
  normalize,
  scale,
  subtract,
  type Vec3,
} from '../../src/geometry/vector';
import {
  facePixelOf,
  maskBounds,
  placedFrames,
  placeFrame,
  type PlacedFrame,
} from '../../src/sweep/footprint';
import { faceMm, normalOf, type Plane } from '../../src/sweep/planes';
import type { Sweep } from '../../src/sweep/sweep';
import { FREE_PLANE_COLOUR } from '../ids';
import { mmPerPixel } from './drawOutlines';
import { frameAt } from './frameSlices';
import { drawDot, drawLine, drawText, type Context2D, type Point } from './canvas';

const SCALE_COLOUR = '#d8dee9';
const MARK_COLOUR = '#5acce6';
const FRAME_COLOUR = '#5acce6';
const STEPS_MM = [1, 2, 5, 10, 20, 50, 100];
const MIN_TICK_PIXELS = 34;
/** A depth scale needs the beam within 30 degrees of a screen axis. */
const MIN_ALIGNMENT_COSINE = 0.866;
/** Planes within 3 degrees of each other have no line worth drawing. */
const MIN_PLANE_SINE = 0.05;
/** Clear of the host's scroll bar. */
const EDGE_PIXELS = 20;

export function placedFrameAt(
  sweeps: readonly Sweep[],
  position: number | undefined,
): PlacedFrame | undefined {
  const at = position === undefined ? undefined : frameAt(sweeps, position);
  return at && placeFrame(at.sweep, at.index, at.frame.imageToReference);
}

const stepMmOf = (screenToUs: Affine): number =>
  STEPS_MM.find((mm) => mm / mmPerPixel(screenToUs) >= MIN_TICK_PIXELS) ?? 200;

function drawScaleBar(ctx: Context2D, [width, height]: Point, screenToUs: Affine): void {
  const stepMm = stepMmOf(screenToUs);
  const [x, y, halfLength] = [width - EDGE_PIXELS, height / 2, stepMm / mmPerPixel(screenToUs) / 2];
  const points = [
    [x - 5, y - halfLength],
    [x, y - halfLength],
    [x, y + halfLength],
    [x - 5, y + halfLength],
  ];
  drawLine(ctx, points, SCALE_COLOUR, 1);
  drawText(ctx, `${stepMm} mm`, [x - 7, y + 4], SCALE_COLOUR);
}

/** Depth below the probe's face in `frame`. Where the beam does not run along the screen, a plain scale. */
export function drawScale(
  ctx: Context2D,
  size: Point,
  screenToUs: Affine,
  frame?: PlacedFrame,
  sweep?: Sweep,
): void {
  ctx.textAlign = 'right';
  const beam = frame && normalize(column(frame.imageToReference, 1));
  const alignment = (axis: number): number =>
    beam ? dot(beam, normalize(column(screenToUs, axis))) : 0;
  const axis = [1, 0].find((each) => Math.abs(alignment(each)) > MIN_ALIGNMENT_COSINE);
  if (!frame || !sweep || !beam || axis === undefined) drawScaleBar(ctx, size, screenToUs);
  else {
    const [toScreen, stepMm] = [invert(screenToUs), stepMmOf(screenToUs)];
    const zeroMm = transformPoint(frame.imageToReference, facePixelOf(sweep));
    const deepestMm = dot(subtract(frame.cornersMm[2], zeroMm), beam);
    for (let depthMm = 0; depthMm <= deepestMm; depthMm += stepMm) {
      const along = transformPoint(toScreen, add(zeroMm, scale(beam, depthMm)))[axis];
      const at = (inset: number): Point =>
        axis === 1
          ? [size[0] - EDGE_PIXELS - inset, along]
          : [along, size[1] - 2 * EDGE_PIXELS - inset];
      drawLine(ctx, [at(0), at(5)], SCALE_COLOUR, 1);
      const [x, y] = at(8);
      drawText(
        ctx,
        depthMm ? `${depthMm}` : '0 mm',
        axis === 1 ? [x, y + 4] : [x + 6, y],
        SCALE_COLOUR,
      );
    }
  }
  ctx.textAlign = 'left';
}

/** A dot on the side of the frames' first column, where scanners show the probe's marker. */
export function drawProbeSide(
  ctx: Context2D,
  screenToUs: Affine,
  frame: PlacedFrame,
  sweep: Sweep,
): void {
  const toScreen = invert(screenToUs);
  const across = normalize(column(frame.imageToReference, 0));
  // Seen along the probe's face, it has no side.
  if (Math.abs(transformVector(toScreen, across)[2]) > MIN_ALIGNMENT_COSINE) return;
  const { top, bottom } = maskBounds(sweep);
  // Below the caption, at the edge of the fan or rectangle.
  const row = Math.round(top + 0.15 * (bottom - top));
  const first = sweep.mask.indexOf(1, row * sweep.width) % sweep.width;
  const corner = transformPoint(
    toScreen,
    transformPoint(frame.imageToReference, [first + 4, row, 0]),
  );
  drawDot(ctx, corner, 5.5, '#000');
  drawDot(ctx, corner, 4, MARK_COLOUR);
}

/** Where a recorded frame cuts the plane. */
export function drawFrameLine(
  ctx: Context2D,
  screenToUs: Affine,
  { cornersMm }: PlacedFrame,
): void {
  const toScreen = invert(screenToUs);
  const corners = cornersMm.map((corner) => transformPoint(toScreen, corner));
  const normal = normalize(
    cross(subtract(cornersMm[1], cornersMm[0]), subtract(cornersMm[3], cornersMm[0])),
  );
  // Nearly in the plane, the line would swing about with the least jitter.
  if (Math.abs(dot(normal, column(screenToUs, 2))) > MIN_ALIGNMENT_COSINE) return;
  const cuts = corners.flatMap((from, n) => {
    const to = corners[(n + 1) % corners.length];
    return from[2] < 0 === to[2] < 0 ? [] : [lerp(from, to, from[2] / (from[2] - to[2]))];
  });
  ctx.setLineDash([2, 4]);
  drawLine(ctx, cuts, FRAME_COLOUR, 1.25);
  ctx.setLineDash([]);
}

/** The middle of the probe's face through each sweep, with its first and last frames. */
export function drawProbePath(
  ctx: Context2D,
  screenToUs: Affine,
  sweeps: readonly Sweep[],
  colours: readonly string[],
): void {
  const toScreen = invert(screenToUs);
  const project = (point: Vec3): Point => transformPoint(toScreen, point);
  sweeps.forEach((sweep, n) => {
    const frames = placedFrames(sweep);
    drawLine(ctx, frames.map(faceMm).map(project), colours[n], 2);
    for (const { cornersMm } of [frames[0], frames[frames.length - 1]])
      drawLine(ctx, [...cornersMm, cornersMm[0]].map(project), `${colours[n]}70`, 1);
  });
}

/** Where another plane cuts this one, right across the view. */
export function drawPlaneLine(ctx: Context2D, screenToUs: Affine, plane: Plane): void {
  const normal = normalOf(plane);
  const [x, y] = [0, 1].map((axis) => dot(normal, column(screenToUs, axis)));
  const squared = x * x + y * y;
  if (Math.sqrt(squared) < MIN_PLANE_SINE * mmPerPixel(screenToUs)) return;
  const offset = dot(normal, subtract(plane.centreMm, column(screenToUs, 3))) / squared;
  const reach = (ctx.canvas.width + ctx.canvas.height) / Math.sqrt(squared);
  const ends = [-reach, reach].map((along) => [offset * x - along * y, offset * y + along * x]);
  ctx.setLineDash([8, 4]);
  drawLine(ctx, ends, FREE_PLANE_COLOUR, 1.25);
  ctx.setLineDash([]);
}
