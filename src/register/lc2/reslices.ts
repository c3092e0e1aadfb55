import {
  fromColumns,
  rotation,
  transformPoint,
  transformVector,
  column,
  withUnitNormal,
} from '../../geometry/affine';
import type { Grid } from '../../geometry/grid';
import { add, dot, scale, subtract, type Vec3 } from '../../geometry/vector';
import { reslice } from '../../reconstruct/reslice';
import type { Sweep } from '../../sweep/sweep';
import type { Job } from '../../workers/job';
import type { ProbeFrame, PlaneImage } from '../frames';

/** The reslices cross on the middle frame's central beam, this far to each side of the sweep's direction. */
const OBLIQUE_DEG = [-25, 25];
/** Finer than LC2 samples them, so that speckle is averaged and not aliased. */
const OVERSAMPLING = 3;

/** The rectangle in a plane that the frames' images project onto. */
function planeAround(
  frames: readonly ProbeFrame[],
  originMm: Vec3,
  right: Vec3,
  down: Vec3,
  pixelMm: number,
): Grid {
  const corners = frames.flatMap(({ width, height, imageToReference }) =>
    [0, width].flatMap((x) => [0, height].map((y) => transformPoint(imageToReference, [x, y, 0]))),
  );
  const [[left, width], [top, height]] = [right, down].map((axis) => {
    const alongMm = corners.map((corner) => dot(subtract(corner, originMm), axis));
    const firstMm = Math.min(...alongMm);
    return [firstMm, Math.ceil((Math.max(...alongMm) - firstMm) / pixelMm)];
  });
  const corner = add(originMm, add(scale(right, left), scale(down, top)));
  const steps = fromColumns(scale(right, pixelMm), scale(down, pixelMm), [0, 0, 0], corner);
  return { size: [width, height, 1], indexToWorld: withUnitNormal(steps) };
}

/** Planes across the frames, which show what changes along the sweep. The first frame is its middle. */
export async function obliqueReslices(
  sweeps: readonly Sweep[],
  frames: readonly ProbeFrame[],
  spacingMm: number,
  job: Job,
): Promise<PlaneImage[]> {
  const [{ faceMm, beam, imageToReference }] = frames;
  const normal = column(withUnitNormal(imageToReference), 2);
  const insonations = frames.flatMap((frame) => frame.insonations);
  const images: PlaneImage[] = [];
  for (const angleDeg of OBLIQUE_DEG) {
    const right = transformVector(rotation(beam, angleDeg), normal);
    const plane = planeAround(frames, faceMm, right, beam, spacingMm / OVERSAMPLING);
    const { voxels } = await reslice(sweeps, plane, {}, job);
    const [width, height] = plane.size;
    images.push({
      width,
      height,
      pixels: voxels,
      mask: voxels,
      imageToReference: plane.indexToWorld,
      insonations,
    });
  }
  return images;
}
