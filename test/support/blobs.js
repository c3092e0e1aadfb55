/** The connected regions at or above a grey level, largest first, in the picture's pixels. */
export function findBlobs({ width, height, grey }, level) {
  const open = Uint8Array.from(grey, (value) => value >= level);
  const blobs = [];
  for (let seed = open.indexOf(1); seed >= 0; seed = open.indexOf(1, seed)) {
    const members = [seed];
    open[seed] = 0;
    let [sumX, sumY] = [0, 0];
    for (const at of members) {
      const [x, y] = [at % width, Math.floor(at / width)];
      [sumX, sumY] = [sumX + x, sumY + y];
      const beside = [x > 0 && at - 1, x < width - 1 && at + 1, y > 0 && at - width];
      for (const next of [...beside, y < height - 1 && at + width]) {
        if (next === false || !open[next]) continue;
        open[next] = 0;
        members.push(next);
      }
    }
    const area = members.length;
    const diameter = 2 * Math.sqrt(area / Math.PI);
    blobs.push({ x: sumX / area + 0.5, y: sumY / area + 0.5, area, diameter });
  }
  return blobs.sort((a, b) => b.area - a.area);
}
