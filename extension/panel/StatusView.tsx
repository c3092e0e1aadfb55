import type { ReactElement } from 'react';
import type { Session } from '../session/session';
import { useField } from '../session/store';
import { Progress } from './Progress';

/** Stands where the three planes will be, while there is no volume. */
export function StatusView({ session }: { readonly session: Session }): ReactElement {
  const status = useField(session.loading.state, 'status');
  if (useField(session.state, 'graphicsLost')) {
    return (
      <div className="fus fus-status fus-stack" role="alert">
        <h2>The graphics card dropped the images</h2>
        <p className="fus-note">
          Your work is kept. If it happens again, close other tabs or use a coarser spacing.
        </p>
        <button className="fus-primary" onClick={() => session.state.set({ graphicsLost: false })}>
          Restore the views
        </button>
      </div>
    );
  }
  return (
    <div className="fus fus-status fus-stack">
      {status.is !== 'running' && (
        <h2>{status.is === 'idle' ? 'This study has no tracked sweep' : 'No volume to show'}</h2>
      )}
      {status.is === 'idle' && (
        <p className="fus-note">
          A volume needs ultrasound frames with the probe's position for each. If you have a PLUS
          recording, or images and a pose table, use Import a recording in the panel.
        </p>
      )}
      <Progress of={session.loading} />
    </div>
  );
}
