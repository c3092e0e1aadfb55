import type { AlignmentMethod } from '../../../src/formats/dicom/registration';
import { compose, IDENTITY, type Affine } from '../../../src/geometry/affine';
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

/** `nudge`, in the tracker's reference, moves the start away from the present alignment. */
export function alignAutomatically(bench: Workbench, nudge: Affine = IDENTITY): void {
  const { sweeps, ct, alignment } = bench.session.state.get();
  if (!ct || !alignment) return;
  releaseMouse(bench.desk);
  bench.desk.set({ doubted: undefined });
  bench.aligning.run(
    'Aligning',
    (job) => alignToCt(sweeps, ct, { start: compose(alignment.usToCt, nudge) }, job),
    (result) => offerResult(bench, 'automatic', result),
  );
}
