import { quantile } from '../common/statistics';
import { invert, transformPoint, transformVector } from '../geometry/affine';
import { spacingMmOf } from '../geometry/grid';
import type { Vec3 } from '../geometry/vector';
import type { Field } from './field';
import { sampleValues } from './sampling';

/** A beam is in shadow from where nothing deeper is brighter than this share of the image's range. */
const SHADOW_SHARE = 0.25;
/** The start of a shadow is kept, since it forms the lower edge of the last echo. */
const KEPT_MM = 2;
/** In voxels. The beam's direction is looked up once for a cube this wide. */
const CELL = 8;

export const shadowThreshold = (greys: ArrayLike<number>): number => {
  const [black, bright] = [quantile(greys, 0.01), quantile(greys, 0.95)];
  return black + SHADOW_SHARE * (bright - black);
};

/**
 * Blanks what lies behind bone and gas, in a field whose y axis points away from the probe. A shadow's
 * edges are the strongest in the image, and the fixed image has nothing there to match them. Fluid is
 * dark too, but has echoes beyond it, so it stays.
 */
export function withoutShadows({ grid, voxels }: Field, beamAt: (pointMm: Vec3) => Vec3): Field {
  const [width, height, depth] = grid.size;
  const slice = width * height;
  const limit = shadowThreshold(sampleValues(voxels, 10_000).filter((grey) => grey >= 0));
  const worldToIndex = invert(grid.indexToWorld);
  const cells = Math.ceil(width / CELL);
  const slopes = new Float32Array(2 * cells * Math.ceil(depth / CELL));
  const stepMm = spacingMmOf(grid)[1];
  /** For each voxel, the brightest grey from there to the end of its beam. */
  const echoBeyond = new Float32Array(voxels.length);
  for (let y = height - 1; y >= 0; y--) {
    if (y === height - 1 || y % CELL === 0) {
      for (let cell = 0; 2 * cell < slopes.length; cell++) {
        const middle: Vec3 = [
          CELL * ((cell % cells) + 0.5),
          y,
          CELL * (Math.floor(cell / cells) + 0.5),
        ];
        const [i, j, k] = transformVector(
          worldToIndex,
          beamAt(transformPoint(grid.indexToWorld, middle)),
        );
        slopes.set(j > 0 ? [i / j, k / j] : [0, 0], 2 * cell);
      }
    }
    for (let z = 0; z < depth; z++) {
      for (let x = 0, at = z * slice + y * width; x < width; x++, at++) {
        const cell = 2 * (((z / CELL) | 0) * cells + ((x / CELL) | 0));
        const i = x + slopes[cell];
        const k = z + slopes[cell + 1];
        let beyond = 0;
        if (y < height - 1 && i >= 0 && k >= 0 && i < width - 1 && k < depth - 1) {
          const next = (k | 0) * slice + (y + 1) * width + (i | 0);
          const u = i - (i | 0);
          const near = echoBeyond[next] + u * (echoBeyond[next + 1] - echoBeyond[next]);
          const far =
            echoBeyond[next + slice] +
            u * (echoBeyond[next + slice + 1] - echoBeyond[next + slice]);
          beyond = near + (k - (k | 0)) * (far - near);
        }
        echoBeyond[at] = voxels[at] > beyond ? voxels[at] : beyond;
      }
    }
  }
  const kept = width * Math.round(KEPT_MM / stepMm);
  const isShadow = (at: number): boolean => echoBeyond[at] < limit && voxels[at] >= 0;
  const blanked = voxels.slice();
  for (let at = kept; at < voxels.length; at++) {
    if (!isShadow(at) || !isShadow(at - kept)) continue;
    // The beam's width smears a shadow's edge to each side.
    for (const side of [0, -1, 1, -slice, slice]) blanked[at + side] = NaN;
  }
  return { grid, voxels: blanked };
}
