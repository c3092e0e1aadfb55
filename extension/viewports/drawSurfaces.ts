// Outlines as shaded surfaces over the volume rendering. The host lends us no way to make a mesh actor.
import { memoize } from '../../src/common/memo';
import { column, invert, type Affine } from '../../src/geometry/affine';
import { moveSurface, vertexOf, type Surface } from '../../src/geometry/surface';
import { add, cross, normalize, scale, subtract, type Vec3 } from '../../src/geometry/vector';
import type { Context2D } from './canvas';

interface ColouredSurface {
  readonly surface: Surface;
  readonly colour: Vec3;
}

/** Enough to hide the steps of the voxels. */
const SMOOTHING_PASSES = 4;
const AMBIENT = 0.25;
/** The tissue in front shows through a little. */
const OPACITY = 225;

/** Three numbers for each vertex, not of unit length. */
const normalsOf = memoize((surface: Surface): Float32Array => {
  const { points, triangles } = surface;
  let normals = new Float32Array(points.length);
  for (let at = 0; at < triangles.length; at += 3) {
    const [a, b, c] = [0, 1, 2].map((n) => vertexOf(surface, triangles[at + n]));
    const normal = cross(subtract(b, a), subtract(c, a));
    for (let n = 0; n < 9; n++)
      normals[3 * triangles[at + (n % 3)] + ((n / 3) | 0)] += normal[(n / 3) | 0];
  }
  for (let pass = 0; pass < SMOOTHING_PASSES; pass++) {
    const summed = normals.slice();
    for (let at = 0; at < triangles.length; at++) {
      const [own, next] = [triangles[at], triangles[at % 3 === 2 ? at - 2 : at + 1]];
      for (let axis = 0; axis < 3; axis++) summed[3 * own + axis] += normals[3 * next + axis];
    }
    normals = summed;
  }
  return normals;
});

function brightnessOf(surface: Surface, [x, y, z]: Vec3): Float32Array {
  const normals = normalsOf(surface);
  return new Float32Array(normals.length / 3).map((_, n) => {
    const [a, b, c] = [normals[3 * n], normals[3 * n + 1], normals[3 * n + 2]];
    const cosine = (a * x + b * y + c * z) / Math.sqrt(a * a + b * b + c * c);
    return AMBIENT + (1 - AMBIENT) * (cosine > 0 ? cosine : 0);
  });
}

/** The pixels of a parallel projection. In each, the nearest surface wins. */
function shadeSurfaces(
  surfaces: readonly ColouredSurface[],
  screenToImage: Affine,
  width: number,
  height: number,
): Uint8ClampedArray<ArrayBuffer> {
  const rgba = new Uint8ClampedArray(4 * width * height);
  const depths = new Float32Array(width * height).fill(Infinity);
  const [right, down, away] = [0, 1, 2].map((n) => normalize(column(screenToImage, n)));
  const toLight = normalize(scale(add(away, scale(add(right, down), 0.4)), -1));
  for (const { surface, colour } of surfaces) {
    const { points: p, triangles } = moveSurface(surface, invert(screenToImage));
    const shades = brightnessOf(surface, toLight);
    for (let at = 0; at < triangles.length; at += 3) {
      const a = 3 * triangles[at];
      const b = 3 * triangles[at + 1];
      const c = 3 * triangles[at + 2];
      const area = (p[b] - p[a]) * (p[c + 1] - p[a + 1]) - (p[c] - p[a]) * (p[b + 1] - p[a + 1]);
      const left = Math.max(0, Math.ceil(Math.min(p[a], p[b], p[c])));
      const last = Math.min(width - 1, Math.max(p[a], p[b], p[c]));
      const bottom = Math.min(height - 1, Math.max(p[a + 1], p[b + 1], p[c + 1]));
      for (
        let y = Math.max(0, Math.ceil(Math.min(p[a + 1], p[b + 1], p[c + 1])));
        y <= bottom;
        y++
      ) {
        for (let x = left; x <= last; x++) {
          const ofB = ((x - p[a]) * (p[c + 1] - p[a + 1]) - (p[c] - p[a]) * (y - p[a + 1])) / area;
          const ofC = ((p[b] - p[a]) * (y - p[a + 1]) - (x - p[a]) * (p[b + 1] - p[a + 1])) / area;
          const ofA = 1 - ofB - ofC;
          const depth = ofA * p[a + 2] + ofB * p[b + 2] + ofC * p[c + 2];
          const pixel = y * width + x;
          if (!(Math.min(ofA, ofB, ofC) > -1e-6 && depth < depths[pixel])) continue;
          depths[pixel] = depth;
          const shade = ofA * shades[a / 3] + ofB * shades[b / 3] + ofC * shades[c / 3];
          for (let channel = 0; channel < 3; channel++)
            rgba[4 * pixel + channel] = shade * colour[channel];
          rgba[4 * pixel + 3] = OPACITY;
        }
      }
    }
  }
  return rgba;
}

/** Draw them first: they replace what is on the canvas. */
export function drawSurfaces(
  ctx: Context2D,
  surfaces: readonly ColouredSurface[],
  screenToImage: Affine,
): void {
  if (surfaces.length === 0) return;
  const { width, height } = ctx.canvas;
  const pixelToImage = screenToImage.map((value, at) =>
    at < 8 ? value / devicePixelRatio : value,
  );
  ctx.putImageData(
    new ImageData(shadeSurfaces(surfaces, pixelToImage, width, height), width),
    0,
    0,
  );
}
