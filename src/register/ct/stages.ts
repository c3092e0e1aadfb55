import type { Stage } from '../search';
import { climberOn, type Levels } from './levels';

/** Scores every start, gives the better ones a few steps, and follows ever fewer ever further. */
export function searchStages(
  { spacingMm: mm, coarse, middle, fine }: Levels,
  effort: number,
): Stage[] {
  const [onCoarse, onMiddle, onFine] = [coarse, middle, fine].map(climberOn);
  const rough = { climber: onCoarse, stepMm: 3 * mm, toleranceMm: 0.5 * mm, mergeMm: 0 };
  return [
    { ...rough, mostEvaluations: 0, keep: 400 * effort },
    { ...rough, mostEvaluations: 30, keep: 100 * effort },
    { ...rough, mostEvaluations: 70, keep: 24 * effort, mergeMm: 2 * mm },
    {
      climber: onMiddle,
      stepMm: 2 * mm,
      toleranceMm: 0.3 * mm,
      mostEvaluations: 100,
      keep: 5,
      mergeMm: 4,
    },
    {
      climber: onFine,
      stepMm: mm,
      toleranceMm: 0.1 * mm,
      mostEvaluations: 100,
      keep: 5,
      mergeMm: 2,
    },
  ];
}
