import type { AlignmentMethod } from '../../../src/formats/dicom/registration';
import type { Affine } from '../../../src/geometry/affine';
import { alignToCt } from '../../../src/register/ct/alignToCt';
import type { Verdict } from '../../../src/register/verdict';
import { releaseMouse } from '../desk';
import type { Workbench } from '../workbench';

/** Applies a trusted result. Any other waits on the desk, with its reasons. */
export function offerResult(
  { desk, history }: Workbench,
  method: AlignmentMethod,
  { usToCt, verdict }: { usToCt: Affine; verdict: Verdict },
): void {
  const alignment = { usToCt, method, trusted: verdict.trusted };
  releaseMouse(desk);
  if (verdict.trusted) history.jumpTo(alignment);
  else desk.set({ doubted: { alignment, reasons: verdict.reasons } });
}

export function alignAutomatically(bench: Workbench): void {
  const { sweeps, ct, alignment } = bench.session.state.get();
  if (!ct || !alignment) return;
  bench.desk.set({ doubted: undefined });
  bench.aligning.run(
    'Aligning',
    (job) => alignToCt(sweeps, ct, { start: alignment.usToCt }, job),
    (result) => offerResult(bench, 'automatic', result),
  );
}
