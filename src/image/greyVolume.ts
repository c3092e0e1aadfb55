import { quantile } from '../common/statistics';
import type { Volume } from '../geometry/grid';
import { findBackground, findTissueAmongEmpty, sampleStride } from './sweptRegion';

export interface GreyVolume {
  readonly volume: Volume;
  /** A value's grey is `offset + slope * value`. */
  readonly offset: number;
  readonly slope: number;
}

/** A volume, with what its files say of it if they say anything. */
interface AnyVolume extends Volume<ArrayLike<number>> {
  readonly modality?: string;
  /** Doppler flow, in which 0 is none and every voxel is data. */
  readonly isFlow?: boolean;
  /** Present if we made it, so that 0 is unswept and nothing else. */
  readonly record?: { readonly reconstruction?: unknown };
}

/** More voxels than this share are a structure, however bright. */
const MAX_OUTLIER_SHARE = 1e-4;

/** The range of the data, without a few voxels that lie far beyond the rest. */
function rangeOf(
  values: ArrayLike<number>,
  background?: number,
): { lowest: number; highest: number; isWhole: boolean } {
  const isData = (value: number): boolean => value !== background && Number.isFinite(value);
  const sample: number[] = [];
  for (let at = 0, stride = sampleStride(values); at < values.length; at += stride)
    if (isData(values[at])) sample.push(values[at]);
  const [low, high] = [0.002, 0.998].map((share) => quantile(sample, share));
  const reach = high > low ? high - low : Infinity;
  const [all, near] = [
    [Infinity, -Infinity],
    [Infinity, -Infinity],
  ];
  let [outliers, isWhole] = [0, true];
  for (let at = 0; at < values.length; at++) {
    const value = values[at];
    if (!isData(value)) continue;
    const isFar = value < low - reach || value > high + reach;
    const range = isFar ? all : near;
    if (value < range[0]) range[0] = value;
    if (value > range[1]) range[1] = value;
    if (isFar) outliers++;
    else isWhole &&= Number.isInteger(value);
  }
  const [lowest, highest] =
    outliers > MAX_OUTLIER_SHARE * values.length
      ? [Math.min(all[0], near[0]), Math.max(all[1], near[1])]
      : near;
  // A background just below the data is also their black.
  const isBlack =
    background !== undefined &&
    background < lowest &&
    (background === 0 || background >= low - reach);
  return { lowest: isBlack ? background : lowest, highest, isWhole };
}

/**
 * Any volume as grey levels from 1 to 255, with 0 for unswept. Values that fit already are kept.
 * Without `zeroIsEmpty`, 0 is unswept only where it surrounds a large region of speckle.
 */
export function asGreys(source: AnyVolume, zeroIsEmpty: boolean): GreyVolume {
  const { grid, voxels: values, modality, isFlow, record } = source;
  const isOurs = !!record?.reconstruction && !isFlow;
  const isAllData = isFlow || (!isOurs && (modality === 'CT' || modality === 'MR'));
  const found = isOurs ? 0 : isAllData ? undefined : findBackground(values, grid.size);
  const background = found ?? (zeroIsEmpty && !isAllData ? 0 : undefined);
  const { lowest, highest, isWhole } =
    values instanceof Uint8Array && background !== undefined
      ? { lowest: 0, highest: 255, isWhole: true }
      : rangeOf(values, background);
  // A mask or a volume scaled to 1 would lose its contrast.
  const fits =
    lowest >= 0 && highest < 256 && (highest >= 64 || (isWhole && background !== undefined));
  const slope = fits ? 1 : 254 / (highest - lowest || 1);
  const toGrey = (value: number): number => (fits ? value : 1 + slope * (value - lowest));
  const areGreys = values instanceof Uint8Array && background === 0;
  const voxels = areGreys ? new Uint8Array(values) : new Uint8Array(values.length);
  for (let at = 0; !areGreys && at < values.length; at++) {
    if (values[at] === background || !Number.isFinite(values[at])) continue;
    voxels[at] = Math.max(1, Math.min(255, Math.round(toGrey(values[at]))));
  }
  if (!isOurs && background !== undefined) {
    const grey = Math.max(1, Math.min(255, Math.round(toGrey(background))));
    for (const [start, end] of findTissueAmongEmpty(voxels, grid.size))
      for (let at = start; at < end; at++) if (values[at] === background) voxels[at] = grey;
  }
  return { volume: { grid, voxels }, offset: toGrey(0), slope };
}
