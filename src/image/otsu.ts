/** The grey level that best parts the covered voxels into a dark and a bright class, by Otsu's rule. */
export function otsuThreshold(greys: ArrayLike<number>): number {
  const counts = new Float64Array(256);
  for (let at = 0; at < greys.length; at++) counts[Math.round(greys[at])]++;
  counts[0] = 0;
  const total = counts.reduce((sum, count) => sum + count, 0);
  const totalSum = counts.reduce((sum, count, grey) => sum + count * grey, 0);
  let [below, belowSum, bestSpread, threshold] = [0, 0, 0, NaN];
  counts.forEach((count, grey) => {
    below += count;
    belowSum += count * grey;
    const [dark, bright] = [belowSum / below, (totalSum - belowSum) / (total - below)];
    const spread = below * (total - below) * (bright - dark) ** 2;
    if (spread > bestSpread) [bestSpread, threshold] = [spread, (dark + bright) / 2];
  });
  return threshold;
}
