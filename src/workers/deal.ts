/**
 * Shares items among workers; the result gives a worker the index of its next one. Each takes a run
 * of neighbours, which tend to need the same data, then helps with the longest run left.
 *
 * Where moving the data would cost more than helping gains, `placeOf` puts each item between 0 and 1,
 * and a place always goes to the same worker.
 */
export function dealItems<Item>(
  items: readonly Item[],
  workerCount: number,
  placeOf?: (item: Item) => number,
): (worker: number) => number | undefined {
  const runs = Array.from({ length: workerCount }, (): number[] => []);
  items.forEach((item, index) => {
    const place = placeOf ? placeOf(item) : index / items.length;
    runs[Math.min(workerCount - 1, Math.floor(place * workerCount))].push(index);
  });
  return (worker) => {
    if (runs[worker].length > 0 || placeOf) return runs[worker].shift();
    return runs.reduce((longest, run) => (run.length > longest.length ? run : longest)).pop();
  };
}
