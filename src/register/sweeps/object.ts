import { transformPoint } from '../../geometry/affine';
import type { Volume } from '../../geometry/grid';
import { principalAxes, type PrincipalAxes } from '../../geometry/moments';
import { indexAt, takeConnected } from '../../image/connected';
import { otsuThreshold } from '../../image/otsu';
import { smoothCovered } from '../../image/smooth';

export interface SweptObject extends PrincipalAxes {
  readonly bright: boolean;
  readonly voxels: number;
}

const MIN_VOXELS = 200;
/** A part with more of its surface on the coverage's edge is cut off, and its axes are not its own. */
const MAX_CUT_SHARE = 0.05;
const MAX_OBJECTS = 4;
const THRESHOLD_ROUNDS = 3;

function isComplete(part: readonly number[], { grid, voxels }: Volume<Float32Array>): boolean {
  const { size } = grid;
  const steps = [1, size[0], size[0] * size[1]];
  const maxCut = MAX_CUT_SHARE * 5 * part.length ** (2 / 3);
  let cut = 0;
  return part.every((at) => {
    const index = indexAt(at, size);
    const isCut = (step: number, axis: number): boolean =>
      index[axis] === 0 ||
      index[axis] === size[axis] - 1 ||
      !voxels[at - step] ||
      !voxels[at + step];
    return !steps.some(isCut) || ++cut <= maxCut;
  });
}

function completeComponents(
  smooth: Volume<Float32Array>,
  threshold: number,
  bright: boolean,
): number[][] {
  const mask = new Uint8Array(smooth.voxels.length).map((_, at) =>
    Number(smooth.voxels[at] > 0 && smooth.voxels[at] > threshold === bright),
  );
  const parts = [];
  for (let at = mask.indexOf(1); at >= 0; at = mask.indexOf(1, at)) {
    const part = takeConnected(mask, smooth.grid.size, at);
    if (part.length >= MIN_VOXELS && isComplete(part, smooth)) parts.push(part);
  }
  return parts;
}

/**
 * For a small object Otsu's threshold splits the background instead, so it is repeated on the
 * object's side.
 */
function objectsOfKind(smooth: Volume<Float32Array>, bright: boolean): number[][] {
  let greys = smooth.voxels;
  for (let round = 0; round < THRESHOLD_ROUNDS; round++) {
    const threshold = otsuThreshold(greys);
    const parts = completeComponents(smooth, threshold, bright);
    if (parts.length > 0) return parts;
    greys = greys.filter((grey) => grey > threshold === bright);
  }
  return [];
}

/** The largest dark and bright objects that lie wholly inside a sweep. Runs in a worker. */
export function findObjects(volume: Volume): SweptObject[] {
  const smooth = smoothCovered(volume, 2);
  const { size, indexToWorld } = volume.grid;
  return [false, true]
    .flatMap((bright) => objectsOfKind(smooth, bright).map((part) => ({ bright, part })))
    .sort((a, b) => b.part.length - a.part.length)
    .slice(0, MAX_OBJECTS)
    .map(({ bright, part }) => ({
      ...principalAxes(part.map((at) => transformPoint(indexToWorld, indexAt(at, size)))),
      bright,
      voxels: part.length,
    }));
}
