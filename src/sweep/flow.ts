import type { Sweep } from './sweep';

/**
 * One byte of `Frame.flow`: a strength from 1 to 255. Its lowest bit records whether the scanner drew
 * it in warm (odd) or cool colours, so that a converted recording looks as it did.
 */
export function encodeFlow(strength: number, isCool: boolean): number {
  const odd = Math.min(255, strength) | 1;
  return isCool ? Math.max(2, odd - 1) : odd;
}

export const hasFlow = ({ frames }: Sweep): boolean => frames.some(({ flow }) => flow);
