import type { Volume } from '../geometry/grid';
import type { Scalars } from '../formats/raster/scalars';

export interface GreyVolume {
  readonly volume: Volume;
  toGrey(value: number): number;
  toValue(grey: number): number;
}

/** Any volume as grey levels from 1 to 255, with 0 for empty. Values that fit already are kept. */
export function asGreys(
  { grid, voxels: values }: Volume<Scalars>,
  zeroIsEmpty: boolean,
): GreyVolume {
  let [lowest, highest, isWhole] = [Infinity, -Infinity, true];
  for (let at = 0; at < values.length; at++) {
    if (!Number.isFinite(values[at])) continue;
    lowest = Math.min(lowest, values[at]);
    highest = Math.max(highest, values[at]);
    isWhole &&= Number.isInteger(values[at]);
  }
  // A mask or a volume scaled to 1 would lose its contrast.
  const fits = lowest >= 0 && highest < 256 && (highest >= 64 || (isWhole && zeroIsEmpty));
  const slope = fits ? 1 : 254 / (highest - lowest || 1);
  const toGrey = (value: number): number => (fits ? value : 1 + slope * (value - lowest));
  const voxels = new Uint8Array(values.length);
  for (let at = 0; at < values.length; at++) {
    if (!Number.isFinite(values[at]) || (zeroIsEmpty && values[at] === 0)) continue;
    voxels[at] = Math.max(1, Math.min(255, Math.round(toGrey(values[at]))));
  }
  return {
    volume: { grid, voxels },
    toGrey,
    toValue: (grey) => (fits ? grey : lowest + (grey - 1) / slope),
  };
}
