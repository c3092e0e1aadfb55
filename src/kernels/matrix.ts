import compiled from './compiled/matrix';
import { instantiate, type Kernel } from './instantiate';

/** Their arguments are described in `assembly/matrix`. */
export type MatrixExports = Record<
  'multiplyAdd' | 'rectify' | 'addRuns',
  (...numbers: number[]) => void
>;

export const createMatrixKernel = (): Kernel<MatrixExports> => instantiate(compiled);
