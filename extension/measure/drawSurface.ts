import { fromColumns, invert } from '../../src/geometry/affine';
import { moveSurface, vertexOf } from '../../src/geometry/surface';
import { cross, length, scale, subtract } from '../../src/geometry/vector';
import { normalOf, type Plane } from '../../src/sweep/planes';
import type { Measured } from '../session/structures';

const AMBIENT = 0.15;

/** Lit from the eye. Facets are about a pixel in size, which a canvas's own paths draw far more slowly. */
export function drawSurface(
  canvas: HTMLCanvasElement,
  { surface, figures, colour }: Measured,
  screen: Plane,
): void {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((css) =>
    Math.round(css * devicePixelRatio),
  );
  if (width * height === 0) return;
  const mmPerPixel = (1.15 * figures.diametersMm[0]) / Math.min(width, height);
  const [right, down, away] = [screen.right, screen.down, normalOf(screen)].map((axis) =>
    scale(axis, mmPerPixel),
  );
  const corner = subtract(
    subtract(figures.centreMm, scale(right, width / 2)),
    scale(down, height / 2),
  );
  const seen = moveSurface(surface, invert(fromColumns(right, down, away, corner)));
  const picture = new ImageData(width, height);
  const depths = new Float32Array(width * height).fill(Infinity);
  for (let at = 0; at < seen.triangles.length; at += 3) {
    const [a, b, c] = [0, 1, 2].map((n) => vertexOf(seen, seen.triangles[at + n]));
    const normal = cross(subtract(b, a), subtract(c, a));
    if (!(normal[2] < 0)) continue;
    const rgba = [...scale(colour, AMBIENT - ((1 - AMBIENT) * normal[2]) / length(normal)), 255];
    const [lastX, lastY] = [
      Math.min(width - 1, Math.max(a[0], b[0], c[0])),
      Math.min(height - 1, Math.max(a[1], b[1], c[1])),
    ];
    for (let y = Math.max(0, Math.ceil(Math.min(a[1], b[1], c[1]))); y <= lastY; y++) {
      for (let x = Math.max(0, Math.ceil(Math.min(a[0], b[0], c[0]))); x <= lastX; x++) {
        const u = ((x - a[0]) * (c[1] - a[1]) - (y - a[1]) * (c[0] - a[0])) / normal[2];
        const v = ((y - a[1]) * (b[0] - a[0]) - (x - a[0]) * (b[1] - a[1])) / normal[2];
        const depth = a[2] + u * (b[2] - a[2]) + v * (c[2] - a[2]);
        if (u < 0 || v < 0 || u + v > 1 || depth >= depths[x + width * y]) continue;
        depths[x + width * y] = depth;
        picture.data.set(rgba, 4 * (x + width * y));
      }
    }
  }
  Object.assign(canvas, { width, height }).getContext('2d')?.putImageData(picture, 0, 0);
}
