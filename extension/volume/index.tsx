import type { ReactElement } from 'react';
import type { ReconstructOptions } from '../../src/reconstruct/options';
import type { Job } from '../../src/workers/job';
import { displayLimits } from '../host/graphics';
import type { Session, ShownVolume } from '../session/session';
import { startComparison } from './Comparison';
import { reconstructToFit } from './fitting';
import { createForm, optionsOf } from './form';
import { VolumeSection } from './VolumeSection';

/** Reconstructs whenever the sweeps change, and at the user's wish with other settings. */
export function startVolume(session: Session): ReactElement {
  const { state, loading, closed } = session;
  const form = createForm(session.host.site.method, closed);

  const options = (): ReconstructOptions => ({
    ...optionsOf(form.get(), state.get().recordings[0]?.spacingMm),
    ...(state.get().sweeps.length > 1 && state.get().compounding),
  });

  async function compute(job: Job): Promise<ShownVolume> {
    // Showing new sweeps and planning their volume would together hold the page for too long.
    await new Promise((resolve) => setTimeout(resolve));
    job.signal?.throwIfAborted();
    const startMs = performance.now();
    const { sweeps } = state.get();
    const result = await reconstructToFit(
      sweeps,
      options(),
      displayLimits(session.host.site.memoryLimitMb),
      job,
    );
    return { ...result, sweepCount: sweeps.length, seconds: (performance.now() - startMs) / 1000 };
  }

  function run(): void {
    state.set({ isOpening: false });
    loading.run('Reconstructing', compute, (shown) => state.set({ shown }));
  }
  state.watch(['sweeps', 'compounding'], ({ sweeps }) => sweeps.length > 0 && run());

  return (
    <VolumeSection session={session} form={form} onReconstruct={run}>
      {startComparison(session, options)}
    </VolumeSection>
  );
}
