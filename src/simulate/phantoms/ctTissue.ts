// Tissue for the scanner, made from a real CT. It is the test of the CT alignment, so it shares
// no code with the similarity measure and breaks its assumptions: brightness is drawn at random for
// each kind of tissue and varies over the body, and much of what echoes is absent from the CT.
import { between, seededRandom } from '../../common/random';
import { clamp } from '../../common/statistics';
import { invert, transformPoint } from '../../geometry/affine';
import { spacingMmOf, type Volume } from '../../geometry/grid';
import { scale, type Vec3 } from '../../geometry/vector';
import { smoothNoise } from '../noise';
import type { Tissue, TissueModel } from '../tissue';

export interface CtPhantom {
  readonly kind: 'ct';
  /** From `denoised`. */
  readonly ct: Volume<Int16Array>;
  readonly seed: number;
  /** The tissue has moved since the CT by a smooth field, up to this far along each axis. */
  readonly deformationMm?: number;
  /** In dB/cm/MHz. The lower it is, the thicker the echo of a bone's surface. */
  readonly boneAttenuation?: number;
  /** As in a real limb: sheets of fascia that the CT lacks echo more strongly than the bone under them. */
  readonly hasFasciae?: boolean;
}

const DEFORMATION_WIDTH_MM = 70;
const FAINT_BONE = { echogenicity: 0.9, impedance: 1.8 };
const FASCIA = { echogenicity: 3, impedance: 1.75, gapMm: 14, share: 0.09, waveMm: 45 };

/** Where in the CT the tissue at a point came from. */
export function deformation({
  seed,
  deformationMm = 0,
}: CtPhantom): (x: number, y: number, z: number) => Vec3 {
  if (deformationMm === 0) return (x, y, z) => [x, y, z];
  const per = 1 / DEFORMATION_WIDTH_MM;
  const along = (axis: number, x: number, y: number, z: number): number =>
    deformationMm * smoothNoise(16 * seed + 8 + axis, x * per, y * per, z * per);
  return (x, y, z) => [x + along(0, x, y, z), y + along(1, x, y, z), z + along(2, x, y, z)];
}

/** Upper limit in Hounsfield units, range of echogenicity, attenuation, impedance, streaks. */
const KINDS = [
  [-450, 0.3, 0.6, 9, 0.4, 2], // gas
  [-35, 0.2, 1.1, 0.56, 1.46, 6], // fat
  [15, 0.1, 1, 0.45, 1.58, 2], // fluid, and the borders of fat
  [85, 0.15, 0.9, 0.56, 1.65, 4], // muscle and organs
  [230, 0.08, 1, 0.53, 1.61, 0], // enhanced organs and vessels
  [Infinity, 1, 2, 14, 5, 0], // bone
];

/**
 * Blurs away a thin-slice CT's noise, which would otherwise show in both images and help the
 * registration.
 */
export function denoised({ grid, voxels }: Volume<ArrayLike<number>>): Volume<Int16Array> {
  let from = Int16Array.from(voxels);
  const strides = [1, grid.size[0], grid.size[0] * grid.size[1]];
  spacingMmOf(grid).forEach((spacingMm, axis) => {
    const stride = strides[axis];
    for (let pass = 0; pass < Math.floor(2.5 / spacingMm ** 2); pass++) {
      const to = from.slice();
      for (let at = stride; at < to.length - stride; at++) {
        to[at] = (from[at - stride] + 2 * from[at] + from[at + stride] + 2) >> 2;
      }
      from = to;
    }
  });
  return { grid, voxels: from };
}

/** Interpolates a volume at points in millimetres, and extends its edges outward. */
export function interpolator({
  grid,
  voxels,
}: Volume<Int16Array>): (x: number, y: number, z: number) => number {
  const m = invert(grid.indexToWorld);
  const [width, height, depth] = grid.size;
  const alongRow = (at: number, t: number): number =>
    voxels[at] + t * (voxels[at + 1] - voxels[at]);
  const inSlice = (at: number, u: number, v: number): number =>
    (1 - v) * alongRow(at, u) + v * alongRow(at + width, u);
  return (x, y, z) => {
    const i = clamp(m[0] * x + m[4] * y + m[8] * z + m[12], 0, width - 1.001);
    const j = clamp(m[1] * x + m[5] * y + m[9] * z + m[13], 0, height - 1.001);
    const k = clamp(m[2] * x + m[6] * y + m[10] * z + m[14], 0, depth - 1.001);
    const at = ((k | 0) * height + (j | 0)) * width + (i | 0);
    const u = i - (i | 0);
    const v = j - (j | 0);
    const w = k - (k | 0);
    return (1 - w) * inSlice(at, u, v) + w * inSlice(at + width * height, u, v);
  };
}

export function ctTissue(phantom: CtPhantom): TissueModel {
  const { ct, seed, boneAttenuation, hasFasciae } = phantom;
  const [hounsfieldAt, sourceOf] = [interpolator(ct), deformation(phantom)];
  const random = seededRandom(seed);
  const kinds = KINDS.map(([limit, darkest, brightest, attenuation, impedance, streaks], n) => {
    const echogenicity = darkest * (brightest / darkest) ** between(random, 0, 1);
    return { limit, echogenicity, attenuation, impedance, streaks, field: 16 * seed + n };
  });
  if (boneAttenuation !== undefined) kinds[kinds.length - 1].attenuation = boneAttenuation;
  if (hasFasciae) Object.assign(kinds[kinds.length - 1], FAINT_BONE);
  const middleMm = transformPoint(ct.grid.indexToWorld, scale(ct.grid.size, 0.5));
  /** The sheets wave about cylinders around the body's long axis. */
  function isFascia(x: number, y: number, z: number): boolean {
    const { gapMm, share, waveMm } = FASCIA;
    const wave = smoothNoise(16 * seed + 6, x / waveMm, y / waveMm, z / waveMm);
    return (Math.hypot(x - middleMm[0], y - middleMm[1]) / gapMm + wave + 1) % 1 < share;
  }
  const tissue: Tissue = { echogenicity: 0.5, attenuation: 0.5, impedance: 1.5 };
  return (x, y, z) => {
    const grain = smoothNoise(16 * seed + 7, x / 4, y / 2.5, z / 7);
    const source = sourceOf(x, y, z);
    const measured = hounsfieldAt(source[0], source[1], source[2]);
    let n = 0;
    while (measured + 15 * grain > kinds[n].limit) n++;
    const kind = kinds[n];
    const region = 1 + 0.7 * smoothNoise(kind.field, x / 22, y / 22, z / 22);
    const streak = grain > 0 ? 1 + kind.streaks * grain ** 4 : 1;
    const vessel = grain < -0.72 && n < 5 ? 0.15 : 1;
    tissue.echogenicity = kind.echogenicity * region * streak * vessel;
    tissue.attenuation = kind.attenuation;
    tissue.impedance = kind.impedance;
    if (hasFasciae && n > 0 && n < 5 && isFascia(x, y, z)) {
      tissue.echogenicity = FASCIA.echogenicity * region;
      tissue.impedance = FASCIA.impedance;
    }
    return tissue;
  };
}
