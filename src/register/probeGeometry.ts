import { median } from '../common/statistics';
import type { Vec3 } from '../geometry/vector';
import type { Sweep } from '../sweep/sweep';

/** Where the probe is in the image, in pixels. It is taken to lie at the top. */
interface ProbeGeometry {
  /** The middle of the probe's face. */
  readonly face: Vec3;
  /** The middle of the data. */
  readonly centre: Vec3;
  /** Where a fan's beams meet; absent where they are parallel. */
  readonly apex?: Vec3;
  readonly pixelCount: number;
}

/** Columns gained for each row, below which a mask counts as a rectangle. */
const MIN_WIDENING = 0.1;

/** Reads the probe's shape from the mask. */
export function probeGeometryOf({ width, height, mask }: Sweep): ProbeGeometry {
  const spans: number[] = [];
  let [pixelCount, columns, rows] = [0, 0, 0];
  for (let row = 0; row < height; row++) {
    const line = mask.subarray(row * width, (row + 1) * width);
    const [first, last] = [line.indexOf(1), line.lastIndexOf(1)];
    const span = first < 0 ? 0 : last - first + 1;
    spans.push(span);
    pixelCount += span;
    columns += (span * (first + last)) / 2;
    rows += span * row;
  }
  const centre: Vec3 = [columns / pixelCount, rows / pixelCount, 0];
  const faceRow = spans.findIndex((_, row) => mask[row * width + Math.round(centre[0])]);
  const face: Vec3 = [centre[0], Math.max(0, faceRow) - 0.5, 0];

  const widestRow = spans.indexOf(Math.max(...spans));
  const gap = Math.floor((widestRow - faceRow) / 2);
  const upper = faceRow >= 0 && gap > height / 20 ? spans.slice(faceRow, faceRow + gap) : [];
  const widening = median(upper.map((span, n) => (spans[faceRow + n + gap] - span) / gap));
  if (!(widening > MIN_WIDENING)) return { face, centre, pixelCount };
  const apexRow = faceRow + gap - spans[faceRow + gap] / widening;
  return { face, centre, pixelCount, apex: [centre[0], apexRow, 0] };
}
