import type { Grid, Volume } from '../geometry/grid';
import type { Vec3 } from '../geometry/vector';
import { resampleMask } from '../image/resample';
import { defineTask } from '../workers/task';
import { shapeOf } from './figures';
import type { GreyRange, SegmentOptions } from './options';
import { doubtsAboutDrawn, findRange, regionIn, startSearch, type Search } from './segment';
import { maskFromContours } from './trace';

interface SearchInput {
  readonly volume: Volume;
  readonly seedMm: Vec3;
  readonly options: SegmentOptions;
  /** By default it is found. */
  readonly range?: GreyRange;
}

export const searchTask = defineTask(
  'searchStructure',
  ({ volume, seedMm, options, range }: SearchInput) => {
    const search = startSearch(volume, seedMm, options);
    return range ? { search, range } : findRange(volume, search);
  },
);

export const regionTask = defineTask(
  'findRegion',
  ({ search, range }: { search: Search; range: GreyRange }) => regionIn(search, range),
);

export const shapeTask = defineTask('measureShape', shapeOf);

export const resampleMaskTask = defineTask(
  'resampleMask',
  ({ mask, grid }: { mask: Volume; grid: Grid }) => resampleMask(mask, grid),
);

export const traceTask = defineTask(
  'traceContours',
  ({ contoursMm, grid }: { contoursMm: readonly Vec3[][]; grid: Grid }) =>
    maskFromContours(contoursMm, grid),
);

export const doubtsTask = defineTask(
  'doubtDrawn',
  ({ mask, around }: { mask: Volume; around: Volume }) => doubtsAboutDrawn(mask, around),
);

export const measureTasks = [
  searchTask,
  regionTask,
  shapeTask,
  resampleMaskTask,
  traceTask,
  doubtsTask,
];
