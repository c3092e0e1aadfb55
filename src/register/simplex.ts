interface Vertex {
  readonly at: readonly number[];
  readonly score: number;
}

interface SimplexSettings {
  readonly dimensions: number;
  /** The size of the first simplex, which stands at the origin. */
  readonly step: number;
  /** The search ends when the simplex is this small. */
  readonly tolerance: number;
  readonly maxEvaluations: number;
}

/** Nelder and Mead's search for a maximum, which needs no derivatives. */
export function maximise(
  score: (at: readonly number[]) => number,
  { dimensions, step, tolerance, maxEvaluations }: SimplexSettings,
): Vertex {
  let evaluations = 0;
  const visit = (at: readonly number[]): Vertex => (evaluations++, { at, score: score(at) });
  const toward = (from: readonly number[], to: readonly number[], share: number): Vertex =>
    visit(from.map((value, axis) => value + share * (to[axis] - value)));
  const origin = new Array<number>(dimensions).fill(0);
  let simplex = [origin, ...origin.map((_, axis) => origin.with(axis, step))].map(visit);

  for (;;) {
    simplex.sort((a, b) => b.score - a.score);
    const [best, worst] = [simplex[0], simplex[dimensions]];
    const isNear = ({ at }: Vertex): boolean =>
      at.every((value, axis) => Math.abs(value - best.at[axis]) < tolerance);
    if (evaluations >= maxEvaluations || simplex.every(isNear)) return best;

    const middle = origin.map(
      (_, axis) => simplex.reduce((sum, { at }) => sum + at[axis], -worst.at[axis]) / dimensions,
    );
    const reflected = toward(middle, worst.at, -1);
    if (reflected.score > best.score) {
      const expanded = toward(middle, worst.at, -2);
      simplex[dimensions] = expanded.score > reflected.score ? expanded : reflected;
    } else if (reflected.score > simplex[dimensions - 1].score) {
      simplex[dimensions] = reflected;
    } else {
      const better = reflected.score > worst.score ? reflected : worst;
      const contracted = toward(middle, better.at, 0.5);
      if (contracted.score > better.score) simplex[dimensions] = contracted;
      else simplex = simplex.map((vertex, n) => (n ? toward(best.at, vertex.at, 0.5) : vertex));
    }
  }
}
