import { useState, type ReactElement } from 'react';
import { identityOfInstance } from '../../host/identity';
import type { Instance } from '../../host/ohif';
import type { FoundSeries } from '../../host/search';
import { bringIntoSight, Folded, Select, Warnings } from '../../panel/controls';
import { formatDate, formatPatient } from '../../panel/format';
import { Progress } from '../../panel/Progress';
import type { Session } from '../../session/session';
import { useField } from '../../session/store';
import { isCt, type CtChooser } from './chooser';

interface Props {
  readonly session: Session;
  readonly chooser: CtChooser;
}

export function OtherPatient({ chooser }: Pick<Props, 'chooser'>): ReactElement {
  const [id, setId] = useState('');
  return (
    <Folded title="CT under another patient ID">
      <form
        className="fus-row"
        onSubmit={(event) => {
          event.preventDefault();
          chooser.searchPatient(id.trim());
        }}
      >
        <input
          aria-label="Patient ID"
          placeholder="Patient ID"
          value={id}
          onChange={({ target }) => setId(target.value)}
        />
        <button className="fus-fixed" disabled={!id.trim()}>
          Find
        </button>
      </form>
    </Folded>
  );
}

export function ChooseCt({ session: { state }, chooser }: Props): ReactElement {
  const [study, ct] = [useField(state, 'study') as Instance, useField(state, 'ct')];
  const [found, foreign] = [useField(chooser.state, 'found'), useField(chooser.state, 'foreign')];
  const isOpening = useField(chooser.opening.state, 'status').is === 'running';
  const alignment = useField(state, 'alignment');
  const isUnsaved = alignment && alignment.method !== 'shared' && !alignment.saved;
  const [picked, pick] = useState<FoundSeries>();
  const cts = found?.filter(isCt) ?? [];
  const opened = cts.find(({ seriesUid }) => seriesUid === ct?.source?.seriesInstanceUid);
  const chosen = picked ?? opened ?? (cts.length === 1 ? cts[0] : undefined);
  const labelOf = ({ studyUid, description, studyDate }: FoundSeries): string =>
    studyUid === study.StudyInstanceUID
      ? description
      : `${description} (other study${studyDate ? `, ${formatDate(studyDate)}` : ''})`;
  const decline = (): void => {
    chooser.state.set({ foreign: undefined });
    pick(undefined);
  };
  return (
    <>
      {cts.length > 0 && (
        <Select
          label="CT"
          value={chosen}
          choices={cts.map((each) => [each, labelOf(each)] as const)}
          onChange={pick}
        />
      )}
      {found && cts.length === 0 && <p className="fus-note">No CT of this patient was found.</p>}
      {cts.length > 0 && (!opened || chosen !== opened) && !foreign && (
        <button
          className="fus-primary"
          disabled={!chosen || isOpening}
          onClick={() => chosen && chooser.open(chosen, () => pick(undefined))}
        >
          Open the CT
        </button>
      )}
      {isUnsaved && chosen !== opened && (
        <p className="fus-note">Opening another CT drops the alignment, which is not saved.</p>
      )}
      <Progress of={chooser.searching} />
      <Progress of={chooser.opening} />
      {foreign && (
        <div ref={bringIntoSight} className="fus-error fus-stack" role="alert">
          <p>
            This CT is filed under {formatPatient(foreign.identity)}, and the ultrasound under{' '}
            {formatPatient(identityOfInstance(study))}. Are they the same person?
          </p>
          <div className="fus-row">
            <button onClick={foreign.accept}>Yes, open it</button>
            <button className="fus-primary" onClick={decline}>
              No
            </button>
          </div>
        </div>
      )}
      <Warnings texts={ct?.warnings ?? []} />
    </>
  );
}
