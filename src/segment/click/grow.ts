// Region growing with no threshold given: raises the threshold one grey level at a time, and keeps
// the stage whose boundary has the best contrast.
import { voxelCount, voxelMm3 } from '../../geometry/grid';
import type { Filtered } from './filter';
import { DEFAULT_MAX_VOLUME_ML, type ClickSettings } from './options';

interface Stage {
  readonly isDark: boolean;
  /** The last grey level that the region has taken in. */
  readonly threshold: number;
  readonly count: number;
  /** The mean step in grey across its boundary, less for a region that is ragged, open or tiny. */
  readonly score: number;
}

/** Smaller regions may be a single grain of speckle. */
const SMALLEST_MM3 = 8;
/** A ball of n voxels has this many times n^(2/3) faces. */
const BALL_FACES = 7.25;
/** Growth by more than this factor in one grey level is a leak. */
const LEAK_GROWTH = 1.2;
/** Growth beyond the size limit only serves to warn of it, and ends at a full bladder. */
const LARGEST_ML = 500;
const [UNSEEN, QUEUED, TAKEN] = [0, 1, 2];

/** 1 for a ball of `count` voxels, and less for a shape with more faces. */
export const roundnessOf = (count: number, faces: number): number =>
  Math.min(1, (BALL_FACES * count ** (2 / 3)) / faces);

function growStages(
  { grid, voxels }: Filtered,
  seed: number,
  isDark: boolean,
  mostMm3: number,
): Stage[] {
  const [width, height, depth] = grid.size;
  const plane = width * height;
  const sign = isDark ? 1 : -1;
  const levelOf = (at: number): number => Math.ceil(isDark ? voxels[at] : 255 - voxels[at]);
  const marks = new Uint8Array(voxelCount(grid));
  // For each level, the voxels that wait there, as a linked list.
  const [heads, links] = [new Int32Array(257).fill(-1), new Int32Array(marks.length)];
  let [level, count, faces, openFaces, steps] = [levelOf(seed), 0, 0, 0, 0];

  function queue(at: number): void {
    const own = Math.max(level, levelOf(at));
    marks[at] = QUEUED;
    links[at] = heads[own];
    heads[own] = at;
  }
  function visitNeighbour(at: number, other: number, isInGrid: boolean): void {
    if (!isInGrid || !voxels[other]) {
      openFaces++;
      return;
    }
    // For a neighbour in the region, this takes back the step that it added.
    steps += sign * (voxels[other] - voxels[at]);
    faces += marks[other] === TAKEN ? -1 : 1;
    if (marks[other] === UNSEEN) queue(other);
  }

  const stages: Stage[] = [];
  for (queue(seed); level < 255 && (faces > 0 || count === 0); level++) {
    for (let at = heads[level]; at >= 0; at = heads[level], count++) {
      heads[level] = links[at];
      marks[at] = TAKEN;
      const x = at % width;
      const inPlane = at % plane;
      visitNeighbour(at, at - 1, x > 0);
      visitNeighbour(at, at + 1, x < width - 1);
      visitNeighbour(at, at - width, inPlane >= width);
      visitNeighbour(at, at + width, inPlane < plane - width);
      visitNeighbour(at, at - plane, at >= plane);
      visitNeighbour(at, at + plane, at < plane * (depth - 1));
    }
    const volumeMm3 = count * voxelMm3(grid);
    const all = faces + openFaces;
    const size = volumeMm3 / (volumeMm3 + 4 * SMALLEST_MM3);
    const score = (steps / all) * (faces / all) * Math.sqrt(roundnessOf(count, all)) * size;
    if (volumeMm3 < SMALLEST_MM3) continue;
    // A region that is mostly bounded by unswept space is background.
    if (openFaces > faces) break;
    stages.push({ isDark, threshold: isDark ? level : 255 - level, count, score });
    if (volumeMm3 > mostMm3) break;
  }
  return stages;
}

interface BestStage extends Stage {
  /** The last threshold before the region leaks into its surroundings or passes the size limit. */
  readonly lastThreshold: number;
  /** A stage beyond the size limit has a better outline. */
  readonly isLimited: boolean;
}

/** Undefined if no dark or bright region closes around the seed, an offset into the voxels. */
export function bestGrowthStage(
  image: Filtered,
  seed: number,
  { echo, maxVolumeMl = DEFAULT_MAX_VOLUME_ML }: ClickSettings,
): BestStage | undefined {
  const all = [true, false]
    .filter((isDark) => !echo || isDark === (echo === 'dark'))
    .flatMap((isDark) => growStages(image, seed, isDark, 1000 * Math.max(maxVolumeMl, LARGEST_ML)));
  const stages = all.filter(({ count }) => count * voxelMm3(image.grid) <= 1000 * maxVolumeMl);
  const most = Math.max(...stages.map(({ score }) => score));
  const tied = stages.filter(({ score }) => score === most);
  // An image with no noise has the same region at many levels.
  const best = tied.at(tied.length >> 1);
  if (!best) return undefined;
  const later = stages.slice(stages.indexOf(best)).filter(({ isDark }) => isDark === best.isDark);
  const last =
    later.find(({ count }, at) => !(later[at + 1]?.count <= LEAK_GROWTH * count)) ?? best;
  return {
    ...best,
    lastThreshold: last.threshold,
    isLimited: all.some(({ score }) => score > most),
  };
}
