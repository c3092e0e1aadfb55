import type { Rays } from '../star/rays';

const ITERATIONS = 4;
/** Adjoining rays differ by at most this many labels. */
const WIDEST_STEP = 4;

/**
 * One label for each ray, with a low sum of `costs` (ray by ray, `labelCount` each) plus `stiffness`
 * times the squared differences between adjoining rays. By min-sum belief propagation, whose messages
 * are damped as in the tree-reweighted form, since the rays' graph is full of loops.
 */
export function chooseLabels(
  { neighbours }: Rays,
  costs: Float32Array,
  labelCount: number,
  stiffness: number,
): { labels: number[]; energy: number } {
  const count = neighbours.length;
  const maxDegree = Math.max(...neighbours.map((list) => list.length));
  // The last message to each ray from each of its neighbours.
  const messages = new Float32Array(count * maxDegree * labelCount);
  const beliefs = costs.slice();
  // Padded, so that the inner loop needs no bounds.
  const own = new Float32Array(labelCount + 2 * WIDEST_STEP).fill(1e9);
  const [p1, p2, p3, p4] = [1, 4, 9, 16].map((square) => stiffness * square);

  function send(from: number, slot: number): void {
    const to = neighbours[from][slot];
    const incoming = (from * maxDegree + slot) * labelCount;
    const outgoing = (to * maxDegree + neighbours[to].indexOf(from)) * labelCount;
    const share = 2 / neighbours[from].length;
    let least = Infinity;
    for (let label = 0; label < labelCount; label++) {
      const value = share * beliefs[from * labelCount + label] - messages[incoming + label];
      own[WIDEST_STEP + label] = value;
      if (value < least) least = value;
    }
    for (let label = 0, at = WIDEST_STEP; label < labelCount; label++, at++) {
      let best = own[at];
      let value = p1 + (own[at - 1] < own[at + 1] ? own[at - 1] : own[at + 1]);
      if (value < best) best = value;
      value = p2 + (own[at - 2] < own[at + 2] ? own[at - 2] : own[at + 2]);
      if (value < best) best = value;
      value = p3 + (own[at - 3] < own[at + 3] ? own[at - 3] : own[at + 3]);
      if (value < best) best = value;
      value = p4 + (own[at - 4] < own[at + 4] ? own[at - 4] : own[at + 4]);
      if (value < best) best = value;
      beliefs[to * labelCount + label] += best - least - messages[outgoing + label];
      messages[outgoing + label] = best - least;
    }
  }

  for (let pass = 0; pass < 2 * ITERATIONS; pass++) {
    const isForward = pass % 2 === 0;
    for (let n = 0; n < count; n++) {
      const ray = isForward ? n : count - 1 - n;
      for (let slot = 0; slot < neighbours[ray].length; slot++)
        if (neighbours[ray][slot] > ray === isForward) send(ray, slot);
    }
  }

  // Each ray is decided given those before it, so that near ties do not tear the surface.
  const labels: number[] = [];
  let energy = 0;
  for (let ray = 0; ray < count; ray++) {
    const totals = costs.slice(ray * labelCount, (ray + 1) * labelCount);
    neighbours[ray].forEach((other, slot) => {
      const incoming = (ray * maxDegree + slot) * labelCount;
      for (let label = 0; label < labelCount; label++)
        totals[label] +=
          other < ray ? stiffness * (label - labels[other]) ** 2 : messages[incoming + label];
    });
    let chosen = 0;
    for (let label = 1; label < labelCount; label++)
      if (totals[label] < totals[chosen]) chosen = label;
    labels.push(chosen);
    energy += costs[ray * labelCount + chosen];
    for (const other of neighbours[ray])
      if (other < ray) energy += stiffness * (chosen - labels[other]) ** 2;
  }
  return { labels, energy: energy / count };
}
