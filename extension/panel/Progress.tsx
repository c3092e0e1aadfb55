import { useState, type ReactElement } from 'react';
import { t } from '../host/translation';
import { cancel, stop } from '../state/actions/activity';
import { dismissRequest } from '../state/actions/open';
import { diagnosisOf } from '../state/diagnosis';
import type { ActivityName } from '../state/state';
import { useApp } from './appContext';
import { Alert, Button } from './controls';

interface CopyProps {
  readonly text: () => string;
  readonly link?: boolean;
  readonly title: string;
  readonly children: string;
}

/** Without https the clipboard is unavailable, so the text is shown for the user to copy. */
export function CopyButton({ text, children, ...button }: CopyProps): ReactElement {
  const [outcome, setOutcome] = useState<'copied' | 'refused'>();
  async function copy(): Promise<void> {
    try {
      await navigator.clipboard.writeText(text());
      setOutcome('copied');
    } catch {
      setOutcome('refused');
      prompt(t('Copy this text:'), text().replaceAll('\n', ' '));
    }
  }
  return (
    <Button {...button} onClick={copy} onBlur={() => setOutcome(undefined)}>
      {outcome === 'copied' ? 'Copied' : children}
    </Button>
  );
}

/** An activity's progress with a way to cancel, or why it stopped with a way to try again. */
export function Progress({ of: name }: { readonly of: ActivityName }): ReactElement | null {
  const [session, { activities, optionRequest, requested }] = useApp();
  const activity = activities[name];
  // A dialog is asking for what the error says is missing.
  if (!activity || (name === 'open' && optionRequest)) return null;
  if (activity.is === 'running') {
    return (
      <div className="fus-progress">
        <span role="status">{t(activity.label)}…</span>
        <Button link onClick={() => cancel(session, name)}>
          Cancel
        </Button>
        <progress aria-label={t(activity.label)} value={activity.share} />
      </div>
    );
  }
  const retry = (
    <Button link onClick={activity.retry}>
      Try again
    </Button>
  );
  if (activity.is === 'cancelled')
    return (
      <p className="fus-note" role="status">
        {t(activity.message)} {retry}
      </p>
    );
  return (
    <Alert>
      <p>{t(activity.message)}</p>
      <p className="fus-row">
        {retry}
        <CopyButton
          link
          title="Versions and the place of the fault, with no patient data"
          text={() => diagnosisOf(session.host, name, activity.error)}
        >
          Copy diagnosis
        </CopyButton>
        <Button
          link
          onClick={() =>
            name === 'open' && !requested?.cine ? dismissRequest(session) : stop(session, name)
          }
        >
          Dismiss
        </Button>
      </p>
    </Alert>
  );
}
