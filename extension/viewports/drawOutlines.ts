import {
  column,
  compose,
  invert,
  transformPoint,
  translation,
  type Affine,
} from '../../src/geometry/affine';
import type { Volume } from '../../src/geometry/grid';
import { moveSurface, sectionAt } from '../../src/geometry/surface';
import { length, type Vec3 } from '../../src/geometry/vector';
import { ULTRASOUND, type NamedOutline } from '../../src/visit/visit';
import { drawDot, drawLine, type Context2D, type Point } from './canvas';

const GUESSED_COLOUR = '#ffd95a';
/** Of the wire model in the volume rendering, in each of two directions. */
const RINGS = 7;

const colourOf = ({ colour }: NamedOutline): string => `rgb(${colour.join()})`;

/** Within a voxel of the mask. */
function isNear({ grid: { size }, voxels }: Volume, index: Vec3): boolean {
  const [x, y, z] = index.map(Math.floor);
  for (let corner = 0; corner < 8; corner++) {
    const at = [x + (corner & 1), y + ((corner >> 1) & 1), z + (corner >> 2)];
    const isInside = at.every((value, axis) => value >= 0 && value < size[axis]);
    if (isInside && voxels[at[0] + size[0] * (at[1] + size[1] * at[2])]) return true;
  }
  return false;
}

/** Where the plane cuts the outline. Parts of the border that were guessed are yellow. */
export function drawSection(
  ctx: Context2D,
  outline: NamedOutline,
  screenToImage: Affine,
  isSelected: boolean,
): void {
  const { surface, metrics, guessed, fit } = outline;
  const toScreen = invert(screenToImage);
  if (Math.abs(transformPoint(toScreen, metrics.centreMm)[2]) > metrics.longestMm) return;
  const toGuessed = guessed && compose(invert(guessed.grid.indexToWorld), screenToImage);
  const width = isSelected ? 2 : 1.25;
  ctx.setLineDash(outline.image === ULTRASOUND ? [] : [5, 4]);
  for (const loop of sectionAt(moveSurface(surface, toScreen), 0)) {
    drawLine(ctx, [...loop, loop[0]], colourOf(outline), width);
    loop.forEach((point, n) => {
      if (toGuessed && isNear(guessed, transformPoint(toGuessed, [...point, 0])))
        drawLine(ctx, [point, loop[(n + 1) % loop.length]], GUESSED_COLOUR, width);
    });
  }
  ctx.setLineDash([]);
  for (const pointMm of (isSelected && fit?.borderPointsMm) || []) {
    const point = transformPoint(toScreen, pointMm);
    if (Math.abs(point[2]) < 0.5) drawDot(ctx, point, 3, colourOf(outline));
  }
}

const ringCache = new WeakMap<NamedOutline['surface'], Vec3[][]>();

function findRings({ surface, metrics }: NamedOutline): Vec3[][] {
  const turns = [
    [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1],
    [0, 1, 0, 0, 0, 0, 1, 0, 1, 0, 0, 0, 0, 0, 0, 1],
  ];
  return turns.flatMap((turn) => {
    const toImage = compose(translation(metrics.centreMm), turn);
    const turned = moveSurface(surface, invert(toImage));
    return Array.from(
      { length: RINGS },
      (_, n) => ((n + 1) / (RINGS + 1) - 0.5) * metrics.longestMm,
    ).flatMap((z) =>
      sectionAt(turned, z).map((loop) =>
        [...loop, loop[0]].map(([x, y]) => transformPoint(toImage, [x, y, z])),
      ),
    );
  });
}

/** As a wire model, which shows through the tissue around it. */
export function drawWireModel(ctx: Context2D, outline: NamedOutline, screenToImage: Affine): void {
  const rings = ringCache.get(outline.surface) ?? findRings(outline);
  ringCache.set(outline.surface, rings);
  const toScreen = invert(screenToImage);
  for (const ring of rings)
    drawLine(
      ctx,
      ring.map((point): Point => transformPoint(toScreen, point)),
      colourOf(outline),
      1,
    );
}

export const mmPerPixel = (screenToImage: Affine): number => length(column(screenToImage, 0));
