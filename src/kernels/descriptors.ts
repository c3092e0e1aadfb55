import compiled from './compiled/descriptors';
import { instantiate, type Kernel } from './instantiate';

type Step = 'splitKnown' | 'divideKnown' | 'gradient' | 'subtractMean' | 'scaleBySpread' | 'pack';
type ScanStep =
  | 'setVolume'
  | 'keepFacing'
  | 'addPositions'
  | 'samplePositions'
  | 'findOffsets'
  | 'scan'
  | 'keepBest'
  | 'indexOfHighest';
type Name = Step | ScanStep | 'blur' | 'resample' | 'mixChannels' | 'channelProduct' | 'correlate';
export type DescriptorKernel = Kernel<Record<Name, (...numbers: number[]) => number>>;

let first: DescriptorKernel | undefined;

/** A new instance, so that its memory is zeroed and is given back when the caller is done. */
export function descriptorKernel(): DescriptorKernel {
  // While one instance lives, the engine keeps the optimised code for all the others.
  first ??= instantiate(compiled);
  return instantiate(compiled);
}
