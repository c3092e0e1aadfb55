import { useState, type ReactElement } from 'react';
import { hasPacs } from '../../host/archive';
import { bringIntoSight, Select } from '../../panel/controls';
import { formatDate } from '../../panel/format';
import { Progress } from '../../panel/Progress';
import type { Alignment } from '../../session/alignment';
import type { Session } from '../../session/session';
import { useField } from '../../session/store';
import type { Offer, Restorer } from './restorer';
import type { Saver } from './saver';

const labelOf = ({ name, madeAt }: Offer): string =>
  `${name}${madeAt && ` (${formatDate(madeAt)})`}`;

export function Offers({ restorer }: { readonly restorer: Restorer }): ReactElement | null {
  const offers = useField(restorer.state, 'offers');
  const [picked, pick] = useState<Offer>();
  const chosen = offers.find((offer) => offer === picked) ?? offers[0];
  if (!chosen) return null;
  return (
    <div ref={bringIntoSight} className="fus-prompt fus-stack">
      {offers.length > 1 && (
        <Select
          label="Saved"
          value={chosen}
          choices={offers.map((offer) => [offer, labelOf(offer)] as const)}
          onChange={pick}
        />
      )}
      <p>This sweep has a saved alignment: {labelOf(chosen)}.</p>
      <button className="fus-primary" onClick={() => restorer.restore(chosen)}>
        Restore it
      </button>
    </div>
  );
}

const SAVED = {
  stored: 'Stored in the study of the CT.',
  downloaded: 'In a file, not in the PACS.',
};

interface Props {
  readonly session: Session;
  readonly saver: Saver;
}

export function Save({ session: { host, state }, saver }: Props): ReactElement | null {
  const alignment = useField(state, 'alignment');
  const isBusy = useField(saver.activity.state, 'status').is === 'running';
  const [confirmed, confirm] = useState<Alignment['usToCt']>();
  if (!alignment || alignment.method === 'shared') return null;
  const { usToCt, method, trusted, saved } = alignment;
  const isBarred = isBusy || (!trusted && confirmed !== usToCt);
  return (
    <>
      {!trusted && (
        <label className="fus-error fus-row">
          <input
            type="checkbox"
            checked={confirmed === usToCt}
            onChange={({ target }) => confirm(target.checked ? usToCt : undefined)}
          />
          Save it although it is not trusted. It will be labelled so.
        </label>
      )}
      {method !== 'unstated' && (
        <div className="fus-row">
          {hasPacs(host) && saved !== 'stored' && (
            <button
              className={method === 'automatic' && trusted ? 'fus-primary' : ''}
              disabled={isBarred}
              onClick={saver.store}
            >
              Store alignment
            </button>
          )}
          <button
            disabled={isBarred}
            title="As a DICOM Spatial Registration"
            onClick={saver.download}
          >
            Download
          </button>
        </div>
      )}
      <Progress of={saver.activity} />
      <p className="fus-note" role="status">
        {saved ? SAVED[saved] : 'Not saved yet.'}
      </p>
    </>
  );
}
