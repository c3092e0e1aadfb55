/**
 * Divides items among workers, and returns a function that gives a worker the index of its next one.
 * Each worker starts with consecutive items, which tend to need the same data. When it has none left
 * it takes from the end of the longest queue.
 *
 * `affinityOf` maps an item to a number from 0 to 1 that fixes its worker, with no stealing. Use it
 * when the items need data that the workers keep between jobs.
 */
export function createWorkQueue<Item>(
  items: readonly Item[],
  workerCount: number,
  affinityOf?: (item: Item) => number,
): WorkQueue {
  const queues = Array.from({ length: workerCount }, (): number[] => []);
  items.forEach((item, index) => {
    const affinity = affinityOf ? affinityOf(item) : index / items.length;
    queues[Math.min(workerCount - 1, Math.floor(affinity * workerCount))].push(index);
  });
  const longest = (): number[] => queues.reduce((a, b) => (b.length > a.length ? b : a));
  const isOwn = (worker: number): boolean => queues[worker].length > 0 || !!affinityOf;
  return {
    hasWork: (worker) => (isOwn(worker) ? queues[worker] : longest()).length > 0,
    take: (worker) => (isOwn(worker) ? queues[worker].shift() : longest().pop()),
  };
}

interface WorkQueue {
  hasWork(worker: number): boolean;
  take(worker: number): number | undefined;
}
