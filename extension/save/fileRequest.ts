// Results as plain files: volume, mask, surface and table.
import { moveStructure } from '../../src/formats/structure';
import { moveVolume } from '../../src/geometry/grid';
import { moveSurface } from '../../src/geometry/surface';
import type { FileRequest } from '../../src/measure/resultFiles';
import { identityOfInstance } from '../host/identity';
import type { Instance } from '../host/ohif';
import { bare } from '../session/structures';
import type { Work } from './objects';

export type FileKind = Exclude<FileRequest['kind'], 'zip'>;

export function fileRequest(
  kind: FileKind,
  { state, shown, placement: { toFrame } }: Work,
  ending: string,
): FileRequest {
  const volume = moveVolume(shown.volume, toFrame);
  const { structures, lengths, study } = state;
  switch (kind) {
    case 'volume':
      return { kind, ending, volume };
    case 'mask':
      return {
        kind,
        ending,
        grid: volume.grid,
        structures: structures.map((each) => moveStructure(bare(each), toFrame)),
      };
    case 'surface':
      return { kind, surfaces: structures.map(({ surface }) => moveSurface(surface, toFrame)) };
    case 'table':
      return {
        kind,
        structures: structures.map((each) => ({ ...bare(each), figures: each.figures })),
        lengths,
        identity: identityOfInstance(study as Instance),
      };
  }
}

/** These formats have no place to say their coordinates, so the name does. It names no patient. */
export function fileName(
  kind: FileKind,
  { placement: { isCt, record } }: Work,
  ending: string,
): string {
  if (kind === 'table') return 'measurements.csv';
  const frame = `${isCt ? 'ct' : 'tracker'}-coordinates${record.untrusted ? '-NOT-TRUSTED' : ''}`;
  return `ultrasound-${kind}-${frame}${kind === 'surface' ? '.stl' : ending}`;
}
