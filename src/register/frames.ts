import { median } from '../common/statistics';
import { column, transformPoint, type Affine } from '../geometry/affine';
import { add, cross, distance, normalize, subtract, type Vec3 } from '../geometry/vector';
import { isTracked, type Sweep } from '../sweep/sweep';
import { spreadIndex } from './sampling';
import { probeGeometryOf } from './probeGeometry';

/** A recorded frame's plane and beams. */
export interface Insonation {
  readonly originMm: Vec3;
  readonly normal: Vec3;
  readonly centralBeam: Vec3;
  /** Where the beams meet; absent where they are parallel. */
  readonly apexMm?: Vec3;
}

/** The direction of the beam through a point, going by the frame nearest to it. */
export function beamAt(pointMm: Vec3, insonations: readonly Insonation[]): Vec3 {
  let nearest = 0;
  for (let n = 0, minMm = Infinity; n < insonations.length; n++) {
    const { originMm, normal } = insonations[n];
    const offMm = Math.abs(
      (pointMm[0] - originMm[0]) * normal[0] +
        (pointMm[1] - originMm[1]) * normal[1] +
        (pointMm[2] - originMm[2]) * normal[2],
    );
    if (offMm >= minMm) continue;
    nearest = n;
    minMm = offMm;
  }
  const { apexMm, centralBeam } = insonations[nearest];
  return apexMm ? normalize(subtract(pointMm, apexMm)) : centralBeam;
}

/** An ultrasound image to compare with the CT: a recorded frame or a reslice. */
export interface PlaneImage {
  readonly width: number;
  readonly height: number;
  readonly pixels: Uint8Array;
  /** Not 0 where there is data. */
  readonly mask: Uint8Array;
  readonly imageToReference: Affine;
  /** The frames from which the beams' directions are taken. */
  readonly insonations: readonly Insonation[];
}

/** Such an image at the resolution of LC2. Its greys are NaN where there is nothing to compare. */
export interface Slice {
  readonly width: number;
  readonly height: number;
  readonly greys: Float32Array;
  readonly imageToReference: Affine;
  readonly insonations: readonly Insonation[];
}

export interface ProbeFrame extends PlaneImage {
  /** Four points whose mean and spread are about those of the frame's data. */
  readonly pointsMm: readonly Vec3[];
  /** The middle of the probe's face, and the direction of the beam from there. */
  readonly faceMm: Vec3;
  readonly beam: Vec3;
}

export function framesOf(sweep: Sweep): ProbeFrame[] {
  const { width, height, mask } = sweep;
  const { face, centre, apex, pixelCount } = probeGeometryOf(sweep);
  // A uniform square's deviation is its side over the root of 12.
  const spread = Math.sqrt(pixelCount / 12);
  const corners = [-spread, spread].flatMap((x) =>
    [-spread, spread].map((y) => add(centre, [x, y, 0])),
  );
  return sweep.frames.filter(isTracked).map(({ pixels, imageToReference }) => {
    const area = cross(column(imageToReference, 0), column(imageToReference, 1));
    const beam = normalize(column(imageToReference, 1));
    const faceMm = transformPoint(imageToReference, face);
    const apexMm = apex && transformPoint(imageToReference, apex);
    return {
      width,
      height,
      pixels,
      mask,
      imageToReference,
      insonations: [{ originMm: faceMm, normal: normalize(area), centralBeam: beam, apexMm }],
      pointsMm: corners.map((corner) => transformPoint(imageToReference, corner)),
      faceMm,
      beam,
    };
  });
}

/** The standard deviation of a thin sample of the data. */
function contrastOf({ pixels, mask }: PlaneImage): number {
  let [count, sum, squares] = [0, 0, 0];
  for (let n = 0; n < 1000; n++) {
    const at = spreadIndex(n, pixels.length);
    if (!mask[at]) continue;
    count++;
    sum += pixels[at];
    squares += pixels[at] ** 2;
  }
  return Math.sqrt(Math.max(0, squares / count - (sum / count) ** 2)) || 0;
}

const gapMm = (a: ProbeFrame, b: ProbeFrame): number =>
  Math.max(...a.pointsMm.map((point, n) => distance(point, b.pointsMm[n])));

/** Frames closer than this show the same thing, and would count it twice. */
const MIN_GAP_MM = 1;

/**
 * Up to `count` frames, as far from each other as they can be, however the hand paused or turned
 * back. Frames of low contrast, as when the probe has left the skin, are passed over.
 */
export function chooseFrames(sweeps: readonly Sweep[], count: number): ProbeFrame[] {
  const all = sweeps.flatMap(framesOf);
  const contrasts = all.map(contrastOf);
  const least = 0.6 * median(contrasts);
  const usable = all.filter((_, n) => contrasts[n] >= least);
  const gapsMm = usable.map(() => Infinity);
  const chosen: ProbeFrame[] = [];
  for (let next = usable.length >> 1; chosen.length < count && gapsMm[next] > MIN_GAP_MM;) {
    const frame = usable[next];
    // A copy, or the worker would be sent the whole file that the pixels lie in.
    chosen.push({ ...frame, pixels: new Uint8Array(frame.pixels) });
    usable.forEach((other, n) => {
      gapsMm[n] = Math.min(gapsMm[n], gapMm(frame, other));
    });
    next = gapsMm.reduce((widest, gap, n) => (gap > gapsMm[widest] ? n : widest), 0);
  }
  return chosen;
}
