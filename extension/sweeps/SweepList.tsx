import type { ReactElement } from 'react';
import { useField } from '../session/store';
import { isUsed, withUse, type Entry } from './arrangement';
import { colourOf, type Editor } from './editor';

function Standing({ entry: { role, fit } }: { readonly entry: Entry }): ReactElement {
  if (role === 'baseline') return <p className="fus-note">Baseline: stays still</p>;
  if (role === 'left out') return <p className="fus-note">Left out</p>;
  if (!fit) return <p className="fus-note">As tracked</p>;
  const moved = `${fit.shiftMm.toFixed(1)} mm, ${fit.turnDeg.toFixed(1)}°`;
  const [reason] = fit.verdict.reasons;
  if (reason) {
    return (
      <p className="fus-error" role="alert">
        <strong>Not trusted, so not applied</strong>
        {fit.evidence && ` (${moved})`}. {reason.message} {reason.whatToTry}
      </p>
    );
  }
  return (
    <p className={fit.notes.length > 0 ? 'fus-warning' : 'fus-note'}>
      {[`Moved ${moved}, trusted`, ...fit.notes].join('. ')}
    </p>
  );
}

export function SweepList({ editor }: { readonly editor: Editor }): ReactElement {
  const entries = useField(editor.edits, 'entries');
  const isLast = entries.filter(isUsed).length === 1;
  return (
    <ul className="fus-stack" aria-label="Sweeps">
      {entries.map((entry, at) => (
        <li key={at} className="fus-sweep" style={{ borderColor: colourOf(at) }}>
          <label className="fus-row">
            <input
              type="checkbox"
              checked={isUsed(entry)}
              disabled={isLast && isUsed(entry)}
              onChange={({ target }) => editor.change(withUse(entries, at, target.checked))}
            />
            <span style={{ color: colourOf(at) }}>Sweep {at + 1}</span>
            <span className="fus-note">
              frames {entry.firstFrame + 1}-{entry.lastFrame + 1}
            </span>
          </label>
          <Standing entry={entry} />
        </li>
      ))}
    </ul>
  );
}
