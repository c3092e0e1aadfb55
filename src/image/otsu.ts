/** Otsu's threshold between a dark and a bright class. Empty voxels (0) are left out. */
export function otsuThreshold(greys: ArrayLike<number>): number {
  const counts = new Float64Array(256);
  for (let at = 0; at < greys.length; at++) counts[Math.round(greys[at])]++;
  counts[0] = 0;
  const total = counts.reduce((sum, count) => sum + count, 0);
  const totalSum = counts.reduce((sum, count, grey) => sum + count * grey, 0);
  let [below, belowSum, bestVariance, threshold] = [0, 0, 0, NaN];
  counts.forEach((count, grey) => {
    below += count;
    belowSum += count * grey;
    const [dark, bright] = [belowSum / below, (totalSum - belowSum) / (total - below)];
    const variance = below * (total - below) * (bright - dark) ** 2;
    if (variance > bestVariance) [bestVariance, threshold] = [variance, (dark + bright) / 2];
  });
  return threshold;
}
