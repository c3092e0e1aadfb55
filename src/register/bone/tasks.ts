import { defineTask } from '../../workers/task';
import type { Fan } from './beams';
import { findEchoes } from './echoes';
import { refineOnBone } from './peak';
import { anchorsOf, searchAround, searchEverywhere } from './search';
import { surfaceOf } from './surface';

export const findEchoesTask = defineTask('findEchoes', (fans: readonly Fan[]) => {
  const echoes = findEchoes(fans);
  return { echoes, anchors: echoes.length > 0 ? anchorsOf(echoes) : [] };
});
export const boneSurfaceTask = defineTask('boneSurface', surfaceOf);
export const searchAroundTask = defineTask('searchBoneAround', searchAround);
export const searchEverywhereTask = defineTask('searchBoneEverywhere', searchEverywhere);
export const refineOnBoneTask = defineTask('refineOnBone', refineOnBone);

export const boneTasks = [
  findEchoesTask,
  boneSurfaceTask,
  searchAroundTask,
  searchEverywhereTask,
  refineOnBoneTask,
];
