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
import type { SaveState } from '../../state/derivations';
import { fixedNameOf, ultrasoundOutlines, registrationOf } from '../../state/derived';
import { formatDate, formatPatient } from '../../state/format';
import {
  currentObject,
  isStored,
  OBJECT_KINDS,
  kindsToSave,
  saveStateOf,
} from '../../state/objects';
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

const VOLUME_FORMATS = [
  ['.nii.gz', 'NIfTI'],
  ['.nrrd', 'NRRD'],
  ['.mha', 'MetaImage'],
] as const;

function SaveSummary({ work }: { readonly work: SaveState }): ReactElement {
  const [session] = useApp();
  const [kinds, canStore] = [kindsToSave(work), hasPacs(session.host)];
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

function Options({ work }: { readonly work: SaveState }): ReactElement {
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

function Downloads({ work }: { readonly work: SaveState }): ReactElement {
  const [session] = useApp();
  const [extension, setExtension] = useState<string>(VOLUME_FORMATS[0][0]);
  const hasOutlines = ultrasoundOutlines(work).length > 0;
  const button = (kind: FileKind, label: string, isOffered: unknown): ReactElement | null =>
    isOffered ? (
      <Button onClick={() => downloadFile(session, kind, extension)}>{label}</Button>
    ) : null;
  return (
    <Disclosure title="Download">
      <Button onClick={() => downloadDicom(session)}>All, as DICOM</Button>
      <div className="fus-row fus-wrap">
        {button('table', 'Measurements, CSV', hasOutlines || work.calipers.length)}
        {button('surface', 'Surface, STL', hasOutlines)}
        {button('matrix', 'Alignment, as text', registrationOf(work))}
      </div>
      <Select<string>
        label="Format"
        choices={VOLUME_FORMATS}
        value={extension}
        onChange={setExtension}
      />
      <div className="fus-row">
        {button('volume', 'Volume', true)}
        {button('mask', 'Mask', hasOutlines)}
        {button('flow', 'Doppler', work.ultrasound.flow)}
      </div>
    </Disclosure>
  );
}

function SavedWork(): ReactElement {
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
  const work = saveStateOf(state);
  return (
    <>
      {!session.host.site.allowSaving ? (
        <Note>Saving is switched off at this site.</Note>
      ) : work ? (
        <>
          <SaveSummary work={work} />
          <Options work={work} />
          <Downloads work={work} />
        </>
      ) : (
        <Note>
          The volume on screen is not the final one. Wait for the reconstruction, and turn off Show
          as tracked.
        </Note>
      )}
      <SavedWork />
    </>
  );
}
