import type { GreyRange, ClickSettings } from './options';

const FILTER_NAMES = { gaussian: 'Gaussian', median: 'Median' };

/** How a region was found, for saved objects and tables. */
export function describeClick(
  { filter, filterMm, dynamicRangeDb, range: given }: ClickSettings,
  range: GreyRange,
): string {
  const filtered =
    filter === 'none' ? 'No filter' : `${FILTER_NAMES[filter]} filter of ${filterMm} mm`;
  const compression = dynamicRangeDb ? `, for a dynamic range of ${dynamicRangeDb} dB` : '';
  const how = !given ? `found automatically${compression}` : 'set by the user';
  return `${filtered}; the connected grey levels from ${range[0]} to ${range[1]}, ${how}.`;
}
