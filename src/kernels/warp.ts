import compiled from './compiled/warp';
import { instantiate, type Kernel } from './instantiate';

type Procedure = (...numbers: number[]) => number;

/** Their arguments are described in `assembly/warp`. */
type WarpExports = Record<
  | 'blur'
  | 'copyMasked'
  | 'cutIntoStrips'
  | 'encodePieces'
  | 'extendEdges'
  | 'fillBlock'
  | 'growMask'
  | 'scatterBlock'
  | 'warpBlock',
  Procedure
>;

export type WarpKernel = Kernel<WarpExports>;

export function createWarpKernel(): WarpKernel {
  return instantiate<WarpExports>(compiled);
}
