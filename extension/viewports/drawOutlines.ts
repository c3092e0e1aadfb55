import { column, compose, invert, transformPoint, type Affine } from '../../src/geometry/affine';
import type { Volume } from '../../src/geometry/grid';
import { moveSurface, sectionAt } from '../../src/geometry/surface';
import { length, type Vec3 } from '../../src/geometry/vector';
import { ULTRASOUND, type NamedOutline } from '../../src/visit/visit';
import { drawDot, drawLine, type Context2D } from './canvas';

const GUESSED_COLOUR = '#ffd95a';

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

export const mmPerPixel = (screenToImage: Affine): number => length(column(screenToImage, 0));
