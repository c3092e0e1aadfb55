import compiled from './compiled/correlation';
import { instantiate, type Kernel } from './instantiate';

/** Their arguments are described in `assembly/correlation`. */
type CorrelationExports = Record<'correlate' | 'overlap', (...numbers: number[]) => number>;

let kernel: Kernel<CorrelationExports> | undefined;

export function correlationKernel(): Kernel<CorrelationExports> {
  return (kernel ??= instantiate<CorrelationExports>(compiled));
}
