/** What steadying did to a recording. Plain data, for saved objects and JSON. */
export interface SteadyReport {
  readonly framesMoved: number;
  /** Too far from their neighbours, or too unlike them, to be matched. */
  readonly framesLeft: number;
  /** How far the tissue in the moved frames was moved, within their planes. */
  readonly movedRmsMm: number;
  readonly movedMostMm: number;
}

export function describeSteadying(report: SteadyReport): string {
  const { framesMoved, framesLeft, movedRmsMm, movedMostMm } = report;
  if (framesMoved === 0)
    return 'Not steadied: the frames are too far apart, or too unlike, to match.';
  const left = framesLeft > 0 ? `; ${framesLeft} could not be matched and were left alone` : '';
  return `Steadied: ${framesMoved} frames moved by ${movedRmsMm.toFixed(2)} mm RMS and at most ${movedMostMm.toFixed(2)} mm${left}.`;
}
