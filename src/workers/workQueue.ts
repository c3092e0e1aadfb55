const workerFor = (affinity: number, workerCount: number): number =>
  Math.min(workerCount - 1, Math.floor(affinity * workerCount));

/** The items that `affinityOf` gives to each worker, for those that get any. */
export function groupByWorker<Item>(
  items: readonly Item[],
  workerCount: number,
  affinityOf: (item: Item) => number,
): Item[][] {
  const groups = Array.from({ length: workerCount }, (): Item[] => []);
  for (const item of items) groups[workerFor(affinityOf(item), workerCount)].push(item);
  return groups.filter((group) => group.length > 0);
}

/**
 * Divides items among workers, and returns a function that gives a worker the index of its next one.
 * Each worker starts with consecutive items, which tend to need the same data. When it has none left
 * it takes from the end of another queue. Workers go towards each other in pairs, so that the end of a
 * partner's queue needs the data that a worker has just used.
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
    queues[workerFor(affinity, workerCount)].push(index);
  });
  if (!affinityOf) queues.forEach((queue, worker) => worker % 2 === 1 && queue.reverse());

  function queueFor(worker: number): number[] {
    const [own, partner = []] = [queues[worker], queues[worker ^ 1]];
    if (own.length > 0 || affinityOf) return own;
    return partner.length > 0 ? partner : queues.reduce((a, b) => (b.length > a.length ? b : a));
  }

  return {
    hasWork: (worker) => queueFor(worker).length > 0,
    take: (worker) => (queues[worker].length > 0 ? queues[worker].shift() : queueFor(worker).pop()),
  };
}

interface WorkQueue {
  hasWork(worker: number): boolean;
  take(worker: number): number | undefined;
}
