import { useState, type ReactElement } from 'react';
import { hasPacs } from '../../host/pacs';
import type { FoundSeries } from '../../host/search';
import { t } from '../../host/translation';
import { downloadFile, type FileKind } from '../../state/actions/exportFiles';
import { restoreVisit } from '../../state/actions/restore';
import { downloadDicom, save, setSaveOptions } from '../../state/actions/save';
import {
  canRestore,
  openSavedFiles,
  openSavedSeries,
  restore,
  savedResultsOf,
} from '../../state/actions/savedResults';
import type { Work } from '../../state/derivations';
import { fixedNameOf, ownOutlines, registrationOf } from '../../state/derived';
import { formatDate, formatPatient } from '../../state/format';
import { currentObject, isStored, OBJECT_KINDS, wantedKinds, workOf } from '../../state/objects';
import type { SavedKind, SavedVisit } from '../../state/state';
import { useApp } from '../appContext';
import {
  Button,
  Checkbox,
  FileButton,
  Disclosure,
  Heading,
  Note,
  Select,
  Warnings,
} from '../controls';
import { Progress } from '../Progress';

const ENDINGS = [
  ['.nii.gz', 'NIfTI'],
  ['.nrrd', 'NRRD'],
  ['.mha', 'MetaImage'],
] as const;

function Saving({ work }: { readonly work: Work }): ReactElement {
  const [session] = useApp();
  const [kinds, canStore] = [wantedKinds(work), hasPacs(session.host)];
  const isBusy = work.activities.save?.is === 'running';
  const stateOf = (kind: SavedKind): string =>
    isStored(kind, work) ? 'stored' : canStore ? 'new' : '';
  return (
    <>
      <Button
        primary
        disabled={isBusy || kinds.every((kind) => isStored(kind, work))}
        onClick={() => save(session)}
      >
        Save
      </Button>
      <Note>{`${t(canStore ? 'To the PACS, for' : 'As a download, for')} ${formatPatient(work.opened.identity)}.`}</Note>
      <ul aria-label={t('What is saved')}>
        {kinds.map((kind) => (
          <li key={kind} className="fus-row">
            <p>{t(OBJECT_KINDS[kind].label)}</p>
            <span className="fus-note">{t(stateOf(kind))}</span>
          </li>
        ))}
      </ul>
      <Warnings texts={kinds.flatMap((kind) => currentObject(kind, work)?.warnings ?? [])} />
    </>
  );
}

function Options({ work }: { readonly work: Work }): ReactElement {
  const [session] = useApp();
  const { inFixedCoordinates, withSlices } = work.saveOptions;
  return (
    <Disclosure title="Options">
      {registrationOf(work) && (
        <Select<boolean>
          label="Coordinates"
          value={inFixedCoordinates}
          choices={[
            [true, `Of the ${fixedNameOf(work)}`],
            [false, 'Of the ultrasound'],
          ]}
          onChange={(value) => setSaveOptions(session, { inFixedCoordinates: value })}
        />
      )}
      <Checkbox
        label="Also axial slices, for a planning system"
        checked={withSlices}
        onChange={(value) => setSaveOptions(session, { withSlices: value })}
      />
    </Disclosure>
  );
}

function Downloads({ work }: { readonly work: Work }): ReactElement {
  const [session] = useApp();
  const [ending, setEnding] = useState<string>(ENDINGS[0][0]);
  const hasOutlines = ownOutlines(work).length > 0;
  const button = (kind: FileKind, label: string, isOffered: unknown): ReactElement | null =>
    isOffered ? <Button onClick={() => downloadFile(session, kind, ending)}>{label}</Button> : null;
  return (
    <Disclosure title="Download">
      <Button onClick={() => downloadDicom(session)}>All, as DICOM</Button>
      <div className="fus-row fus-wrap">
        {button('table', 'Measurements, CSV', hasOutlines || work.calipers.length)}
        {button('surface', 'Surface, STL', hasOutlines)}
        {button('matrix', 'Alignment, as text', registrationOf(work))}
      </div>
      <Select<string> label="Format" choices={ENDINGS} value={ending} onChange={setEnding} />
      <div className="fus-row">
        {button('volume', 'Volume', true)}
        {button('mask', 'Mask', hasOutlines)}
        {button('flow', 'Doppler', work.ultrasound.flow)}
      </div>
    </Disclosure>
  );
}

function SavedBefore(): ReactElement {
  const [session, state] = useApp();
  const { savedVisits, activities } = state;
  const results = savedResultsOf(state);
  const labelOf = ({ modality, description, seriesNumber }: FoundSeries): string =>
    `${modality}: ${description}${seriesNumber ? ` (${seriesNumber})` : ''}`;
  return (
    <>
      <Heading>Saved before</Heading>
      {activities.searchSaved?.is === 'failed' && <Progress of="searchSaved" />}
      {savedVisits[0] && <Note>{`${t('Last saved')} ${formatDate(savedVisits[0].savedAt)}.`}</Note>}
      {canRestore(state) ? (
        <Button onClick={() => restore(session)}>Restore</Button>
      ) : (
        <Note>Nothing yet.</Note>
      )}
      <Disclosure title="Open a part, or a download">
        {savedVisits.length > 1 && (
          <Select<SavedVisit | undefined>
            label="Earlier save"
            value={undefined}
            choices={savedVisits
              .slice(1)
              .map((visit) => [visit, formatDate(visit.savedAt)] as const)}
            onChange={(visit) => visit && void restoreVisit(session, visit)}
          />
        )}
        {results.length > 0 && (
          <Select<FoundSeries | undefined>
            label="Series"
            value={undefined}
            choices={results.map((series) => [series, labelOf(series)] as const)}
            onChange={(series) => series && openSavedSeries(session, series)}
          />
        )}
        <FileButton
          title="What Save downloaded, or a volume, segmentation, structure set, report or registration as DICOM"
          onFiles={(files) => openSavedFiles(session, files)}
        >
          Open saved files…
        </FileButton>
      </Disclosure>
    </>
  );
}

export function SaveTab(): ReactElement {
  const [session, state] = useApp();
  const work = workOf(state);
  return (
    <>
      {!session.host.site.allowSaving ? (
        <Note>Saving is switched off at this site.</Note>
      ) : work ? (
        <>
          <Saving work={work} />
          <Options work={work} />
          <Downloads work={work} />
        </>
      ) : (
        <Note>The picture is not the final one. Wait for it, and turn off Show as tracked.</Note>
      )}
      <SavedBefore />
    </>
  );
}
