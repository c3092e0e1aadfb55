import { useSyncExternalStore, type ReactElement } from 'react';
import { hasPacs } from '../host/pacs';
import { identityOfInstance } from '../host/identity';
import type { Instance } from '../host/ohif';
import { Folded, Section, Select, Warnings } from '../panel/controls';
import { formatPatient } from '../panel/format';
import { Progress } from '../panel/Progress';
import type { Session } from '../session/session';
import { useField } from '../session/store';
import { isStored, KINDS, type Kind, type Work } from './objects';
import type { Opener } from './opener';
import { Saved } from './Saved';
import type { FileKind } from './fileRequest';
import type { Saver } from './saver';

interface Props {
  readonly saver: Saver;
  readonly work: Work;
}

const FRAMES = [
  [true, "The CT's"],
  [false, "The tracker's"],
] as const;
const ENDINGS = [
  ['.nii.gz', 'NIfTI'],
  ['.nrrd', 'NRRD'],
  ['.mha', 'MetaImage'],
] as const;

function Coordinates({
  saver: { choices },
  work: { state, placement },
}: Props): ReactElement | null {
  const { wantsCt, confirmed } = choices.get();
  if (!state.alignment) return null;
  return (
    <>
      <Select<boolean>
        label="Coordinates"
        choices={FRAMES}
        value={wantsCt}
        onChange={(value) => choices.set({ wantsCt: value })}
      />
      {placement.record.untrusted && (
        <label className="fus-error fus-row">
          <input
            type="checkbox"
            checked={confirmed === placement.toFrame}
            onChange={({ target }) =>
              choices.set({ confirmed: target.checked ? placement.toFrame : undefined })
            }
          />
          Save in the CT's coordinates although the alignment is not trusted. All will be labelled
          so.
        </label>
      )}
    </>
  );
}

function Kinds({ saver, work }: Props): ReactElement {
  const { choices, objects } = saver;
  const [offered, chosen] = [saver.offered(work), saver.chosen(work)];
  const whyNot = work.state.structures.length > 0 ? 'needs a CT' : 'no outline';
  return (
    <div className="fus-kinds" role="group" aria-label="What to save">
      {(Object.keys(KINDS) as Kind[]).map((kind) => (
        <label key={kind} className="fus-row" title={KINDS[kind].hint}>
          <input
            type="checkbox"
            checked={chosen.includes(kind)}
            disabled={
              !offered.includes(kind) || (kind === 'volume' && chosen.includes('segmentation'))
            }
            onChange={({ target }) =>
              choices.set({ wanted: { ...choices.get().wanted, [kind]: target.checked } })
            }
          />
          {KINDS[kind].label}
          <span className="fus-note">
            {offered.includes(kind) ? isStored(objects.find(kind, work)) && 'stored' : whyNot}
          </span>
        </label>
      ))}
    </div>
  );
}

function Files({ saver, work, isBusy }: Props & { readonly isBusy: boolean }): ReactElement {
  const { structures, lengths } = work.state;
  const isBarred = saver.needsConfirming(work);
  const button = (kind: FileKind, label: string, isOffered: boolean): ReactElement => (
    <button disabled={isBusy || !isOffered} onClick={() => saver.downloadFile(kind)}>
      {label}
    </button>
  );
  return (
    <Folded title="Other formats">
      <div className="fus-row">
        {button('table', 'Measurements, CSV', structures.length + lengths.length > 0)}
        {button('surface', 'Surface, STL', structures.length > 0 && !isBarred)}
      </div>
      <Select<string>
        label="Format"
        choices={ENDINGS}
        value={saver.choices.get().ending}
        onChange={(ending) => saver.choices.set({ ending })}
      />
      <div className="fus-row">
        {button('volume', 'Volume file', !isBarred)}
        {button('mask', 'Mask file', structures.length > 0 && !isBarred)}
      </div>
    </Folded>
  );
}

function Saving({ session, ...props }: Props & { readonly session: Session }): ReactElement {
  const { saver, work } = props;
  const { unsaved, isMeasuring, study } = work.state;
  const isRunning = useField(saver.activity.state, 'status').is === 'running';
  const isBusy = isRunning || Boolean(isMeasuring);
  const chosen = saver.chosen(work);
  const isBarred = isBusy || chosen.length === 0 || saver.needsConfirming(work);
  const isAllStored = chosen.every((kind) => isStored(saver.objects.find(kind, work)));
  const canStore = hasPacs(session.host);
  return (
    <>
      <Coordinates {...props} />
      <Kinds {...props} />
      <div className="fus-row">
        {canStore && (
          <button className="fus-primary" disabled={isBarred || isAllStored} onClick={saver.store}>
            Store in the PACS
          </button>
        )}
        <button
          className={canStore ? '' : 'fus-primary'}
          disabled={isBarred}
          title="The same DICOM, as a file"
          onClick={saver.download}
        >
          Download these
        </button>
      </div>
      <Progress of={saver.activity} />
      <Warnings texts={saver.choices.get().warnings} />
      <p className="fus-note" role="status">
        For {formatPatient(identityOfInstance(study as Instance))}.
        {unsaved.length > 0 && ` Unsaved: ${unsaved.join(', ')}.`}
      </p>
      <Files {...props} isBusy={isBusy} />
    </>
  );
}

export function SaveSection({
  session,
  saver,
  opener,
}: {
  readonly session: Session;
  readonly saver: Saver;
  readonly opener: Opener;
}): ReactElement | null {
  // What can be saved depends on nearly all of both.
  useSyncExternalStore(session.state.subscribe, session.state.get);
  useSyncExternalStore(saver.choices.subscribe, saver.choices.get);
  const work = saver.work();
  if (!work) return null;
  return (
    <Section title="Save">
      {session.host.site.allowSaving ? (
        <Saving session={session} saver={saver} work={work} />
      ) : (
        <p className="fus-note">Saving is switched off at this site.</p>
      )}
      <Saved opener={opener} />
    </Section>
  );
}
