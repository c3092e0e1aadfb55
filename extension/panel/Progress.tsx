import type { ReactElement } from 'react';
import type { Activity } from '../session/activity';
import { useField } from '../session/store';

/** An activity's progress with a way to cancel, or why it stopped with a way to try again. */
export function Progress({ of: activity }: { readonly of: Activity }): ReactElement | null {
  const status = useField(activity.state, 'status');
  if (status.is === 'idle') return null;
  if (status.is === 'running') {
    return (
      <div className="fus-progress">
        <span role="status">{status.label}…</span>
        <button type="button" className="fus-link" onClick={activity.cancel}>
          Cancel
        </button>
        <progress aria-label={status.label} value={status.share} />
      </div>
    );
  }
  const failed = status.is === 'failed';
  return (
    <p className={failed ? 'fus-error' : 'fus-note'} role={failed ? 'alert' : 'status'}>
      {status.message}{' '}
      <button type="button" className="fus-link" onClick={status.retry}>
        Try again
      </button>
    </p>
  );
}
