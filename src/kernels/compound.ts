import compiled from './compiled/compound';
import { instantiate, type Kernel } from './instantiate';

/** Their arguments are described in `assembly/compound`. */
type CompoundExports = Record<
  'findLimits' | 'largestOf' | 'meanOf' | 'prepareBar' | 'setUp' | 'wienerBlock',
  (...numbers: number[]) => void
>;

let kernel: Kernel<CompoundExports> | undefined;

export function compoundKernel(): Kernel<CompoundExports> {
  return (kernel ??= instantiate<CompoundExports>(compiled));
}
