import { useState, type ReactElement } from 'react';
import { formatDate } from '../../../src/formats/dicom/dateTime';
import { fixedNameOf, registrationOf } from '../../../src/visit/align';
import { isStored, planOf, type PlannedObject } from '../../../src/visit/objects';
import { placementOf } from '../../../src/visit/placement';
import { planSetChoiceOf } from '../../../src/visit/planStructures';
import type { Save } from '../../../src/visit/saves';
import { isReconstructed, ultrasoundOutlines } from '../../../src/visit/visit';
import type { ReconstructedVisit } from '../../../src/visit/visit';
import { hasPacs } from '../../host/pacs';
import type { FoundSeries } from '../../host/search';
import { t } from '../../host/translation';
import { downloadFile, type FileKind } from '../../state/actions/exportFiles';
import { canRestore, openSavedFiles, restore } from '../../state/actions/restore';
import { downloadDicom, save, setSaveOptions } from '../../state/actions/save';
import { openSavedSeries, savedResultsOf } from '../../state/actions/savedResults';
import { visitOf } from '../../state/derived';
import { formatPatient } from '../../state/format';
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

interface Props {
  readonly visit: ReconstructedVisit;
}

function SaveSummary({ visit }: Props): ReactElement {
  const [session, { activities }] = useApp();
  const [plan, canStore] = [planOf(visit), hasPacs(session.host)];
  /** Work on an image that is not on screen is saved too, so it must be named. */
  function labelOf({ name, label }: PlannedObject): string {
    const image = visit.images.find(({ id }) => name.endsWith(id));
    return image && visit.images.length > 1 ? `${t(label)}: ${image.label}` : t(label);
  }
  return (
    <>
      <Button
        primary
        disabled={activities.save?.is === 'running' || (canStore && plan.every(isStored))}
        onClick={() => save(session)}
      >
        Save
      </Button>
      <Note>{`${t(canStore ? 'To the PACS, for' : 'As a download, for')} ${formatPatient(visit.identity)}.`}</Note>
      <ul aria-label={t('What is saved')}>
        {plan.map((object) => (
          <li key={object.name} className="fus-row">
            <p>{labelOf(object)}</p>
            {canStore && <span className="fus-note">{t(isStored(object) ? 'stored' : 'new')}</span>}
          </li>
        ))}
      </ul>
      <Warnings texts={plan.flatMap(({ written }) => written?.warnings ?? [])} />
    </>
  );
}

function Options({ visit }: Props): ReactElement {
  const [session] = useApp();
  const { inFixedCoordinates, withSlices, planSet } = visit.saveOptions;
  const offered = planSetChoiceOf(visit);
  return (
    <Disclosure title="Options">
      {registrationOf(visit) && (
        <Select<boolean>
          label="Coordinates"
          value={inFixedCoordinates}
          choices={[
            [true, `Of the ${fixedNameOf(visit)}`],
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
      {(planSet ?? offered) && (
        <Checkbox
          label="Include the plan's structures"
          title="In one new structure set with the outlines. The plan's own stays as it is."
          checked={Boolean(planSet)}
          onChange={(value) => setSaveOptions(session, { planSet: value ? offered : undefined })}
        />
      )}
    </Disclosure>
  );
}

function Downloads({ visit }: Props): ReactElement {
  const [session] = useApp();
  const [extension, setExtension] = useState<string>(VOLUME_FORMATS[0][0]);
  const [onFixedGrid, setOnFixedGrid] = useState(false);
  const hasOutlines = ultrasoundOutlines(visit).length > 0;
  const button = (kind: FileKind, label: string, isOffered: unknown): ReactElement | null =>
    isOffered ? (
      <Button onClick={() => downloadFile(session, kind, extension, onFixedGrid)}>{label}</Button>
    ) : null;
  return (
    <Disclosure title="Download">
      <Button onClick={() => downloadDicom(session)}>All, as DICOM</Button>
      <div className="fus-row fus-wrap">
        {button('table', 'Measurements, CSV', hasOutlines || visit.calipers.length)}
        {button('surface', 'Surface, STL', hasOutlines)}
        {button('matrix', 'Alignment, as text', registrationOf(visit))}
      </div>
      <Select<string>
        label="Format"
        choices={VOLUME_FORMATS}
        value={extension}
        onChange={setExtension}
      />
      {placementOf(visit, 'plain').image && (
        <Checkbox
          label={`On the grid of the ${fixedNameOf(visit)}`}
          checked={onFixedGrid}
          onChange={setOnFixedGrid}
        />
      )}
      <div className="fus-row">
        {button('volume', 'Volume', true)}
        {button('mask', 'Mask', hasOutlines)}
        {button('flow', 'Doppler', visit.ultrasound.flow)}
      </div>
    </Disclosure>
  );
}

function SavedWork(): ReactElement {
  const [session, state] = useApp();
  const { saves = [], activities } = state;
  const searches = ['search', 'searchSaved'] as const;
  const isKnown = state.saves && searches.every((name) => !activities[name]);
  // Restore refuses while a save cannot be read, so the others are all offered here.
  const earlier = saves.slice(activities.searchSaved?.is === 'failed' ? 0 : 1);
  const results = savedResultsOf(state);
  const labelOf = ({ modality, description, seriesNumber }: FoundSeries): string =>
    `${modality}: ${description}${seriesNumber ? ` (${seriesNumber})` : ''}`;
  return (
    <>
      <Heading>Saved before</Heading>
      {searches.map(
        (name) =>
          (activities[name]?.is !== 'running' || !canRestore(state)) && (
            <Progress key={name} of={name} />
          ),
      )}
      {saves[0] && <Note>{`${t('Last saved')} ${formatDate(saves[0].savedAt)}.`}</Note>}
      {canRestore(state) && <Button onClick={() => restore(session)}>Restore</Button>}
      {!canRestore(state) && isKnown && <Note>Nothing yet.</Note>}
      <Disclosure title="Open a part, or a download">
        {earlier.length > 0 && (
          <Select<Save | undefined>
            label="Earlier save"
            value={undefined}
            choices={earlier.map((each) => [each, formatDate(each.savedAt)] as const)}
            onChange={(each) => each && restore(session, each)}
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
  const visit = visitOf(state);
  return (
    <>
      {!session.host.site.allowSaving ? (
        <Note>Saving is switched off at this site.</Note>
      ) : isReconstructed(visit) ? (
        <>
          <SaveSummary visit={visit} />
          <Options visit={visit} />
          <Downloads visit={visit} />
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
