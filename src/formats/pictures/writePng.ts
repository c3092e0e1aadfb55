import { encode } from 'fast-png';
import type { Volume } from '../../geometry/grid';
import type { ByteParts } from '../common/bytes';

export const writePng = ({ grid: { size }, voxels }: Volume): ByteParts => [
  encode({ width: size[0], height: size[1], channels: 1, data: voxels }),
];
