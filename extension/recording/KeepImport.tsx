import type { ReactElement } from 'react';
import { hasPacs } from '../host/archive';
import { identityOfInstance } from '../host/identity';
import type { Instance } from '../host/ohif';
import { formatPatient } from '../panel/format';
import { Progress } from '../panel/Progress';
import type { Session } from '../session/session';
import { useField } from '../session/store';
import type { Keeper } from './keeper';

interface Props {
  readonly session: Session;
  readonly keeper: Keeper;
}

export function KeepImport({ session, keeper }: Props): ReactElement {
  const recordings = useField(session.state, 'recordings');
  const isStored = useField(keeper.state, 'storedMasks')?.every(
    (mask, at) => mask === recordings[at]?.sweep.mask,
  );
  const isBusy = useField(keeper.activity.state, 'status').is === 'running';
  const patient = formatPatient(identityOfInstance(useField(session.state, 'study') as Instance));
  return (
    <>
      <p className="fus-note" role="status">
        {isStored ? 'Stored in this study.' : `Not stored yet. It would be filed under ${patient}.`}
      </p>
      <div className="fus-row">
        {hasPacs(session.host) && !isStored && (
          <button className="fus-primary" disabled={isBusy} onClick={keeper.store}>
            Store in study
          </button>
        )}
        <button disabled={isBusy} onClick={keeper.download}>
          Download DICOM
        </button>
      </div>
      <Progress of={keeper.activity} />
    </>
  );
}
