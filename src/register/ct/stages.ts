import type { Stage } from '../search';
import { climberOn, type Levels } from './levels';

/** Scores every start, gives the better ones a few steps, and follows ever fewer ever further. */
export function searchStages(
  { spacingMm: mm, coarse, middle, fine }: Levels,
  effort: number,
): Stage[] {
  const [onCoarse, onMiddle, onFine] = [coarse, middle, fine].map(climberOn);
  const rough = { climber: onCoarse, stepMm: 3 * mm, toleranceMm: 0.5 * mm, mergeMm: 0 };
  const closer = { climber: onMiddle, stepMm: 2 * mm, toleranceMm: 0.3 * mm };
  const finest = { climber: onFine, stepMm: mm, toleranceMm: 0.1 * mm };
  return [
    { ...rough, mostEvaluations: 0, keep: 400 * effort },
    { ...rough, mostEvaluations: 30, keep: 400 * effort },
    // A climb flatters a wrong pose on its own few patches, so other patches do the choosing.
    { ...finest, mostEvaluations: 0, keep: 48 * effort, mergeMm: 2 * mm },
    { ...closer, mostEvaluations: 40, keep: 14 * effort, mergeMm: 2 * mm },
    { ...closer, mostEvaluations: 70, keep: 14 * effort, mergeMm: 4 },
    // Wide enough that rivals go on, and not only the best peak's flanks.
    { ...finest, mostEvaluations: 0, keep: 4 + effort, mergeMm: 8 },
    { ...finest, mostEvaluations: 100, keep: 4 + effort, mergeMm: 2 },
  ];
}
