import compiled from './compiled/bone';
import { instantiate, type Kernel } from './instantiate';

type Distances = 'distanceAlongRows' | 'spreadDistance' | 'signedDistance' | 'packSurface';
type Name = Distances | 'useSurface' | 'scanPoses' | 'fitPoses';

/** A new instance, so that its memory is given back when the caller is done. See `assembly/bone`. */
export const boneKernel = (): Kernel<Record<Name, (...numbers: number[]) => void>> =>
  instantiate(compiled);
