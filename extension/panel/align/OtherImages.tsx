import { useState, type FormEvent, type ReactElement } from 'react';
import type { FoundSeries } from '../../host/search';
import { t } from '../../host/translation';
import { openFixed } from '../../state/actions/fixed';
import { hideFixedOutlines } from '../../state/actions/outline';
import {
  contoursOfFixed,
  openRegistration,
  openSavedSeries,
} from '../../state/actions/savedResults';
import { searchOtherPatient } from '../../state/actions/study';
import { openPlan } from '../../state/actions/treatment';
import { useApp } from '../appContext';
import { Button, FileButton, Disclosure, Select } from '../controls';

export function OpenFixedFiles({ primary }: { readonly primary?: boolean }): ReactElement {
  const [session] = useApp();
  return (
    <FileButton
      primary={primary}
      title="A CT, an MR or an earlier ultrasound: DICOM, NIfTI, NRRD or MetaImage"
      onFiles={(files) => openFixed(session, { files })}
    >
      Open an image from files…
    </FileButton>
  );
}

/** A plan's structure set, or an earlier visit's outlines. They stay with their image, and cannot be changed. */
export function FixedContours(): ReactElement | null {
  const [session, state] = useApp();
  const contourSeries = contoursOfFixed(state);
  const isVisible = state.outlines.some(({ image }) => image === state.fixed?.id);
  if (isVisible)
    return <Button onClick={() => hideFixedOutlines(session)}>Hide its contours</Button>;
  if (contourSeries.length === 0) return null;
  return (
    <Select<FoundSeries | undefined>
      label="Its contours"
      value={undefined}
      choices={contourSeries.map((series) => [series, series.description] as const)}
      onChange={(series) => series && openSavedSeries(session, series)}
    />
  );
}

export function OtherImages({ hasChoices }: { readonly hasChoices: boolean }): ReactElement {
  const [session, { fixed, study, savedRegistrations }] = useApp();
  const [id, setId] = useState('');
  function search(event: FormEvent): void {
    event.preventDefault();
    searchOtherPatient(session, id.trim());
  }
  return (
    <Disclosure title="Other images and alignments">
      {hasChoices && <OpenFixedFiles />}
      {study && (
        <form className="fus-row" onSubmit={search}>
          <input
            aria-label={t('Patient ID')}
            placeholder={t('Under another patient ID')}
            value={id}
            onChange={({ target }) => setId(target.value)}
          />
          <Button type="submit" className="fus-narrow" disabled={!id.trim()}>
            Find
          </Button>
        </form>
      )}
      {savedRegistrations.length > 0 && (
        <Select
          label="Saved alignment"
          value={-1}
          choices={savedRegistrations.map(({ name }, n) => [n, name] as const)}
          onChange={(n) => openRegistration(session, savedRegistrations[n])}
        />
      )}
      {fixed && (
        <FileButton
          title="A DICOM Spatial Registration, a matrix as text, or an ITK transform"
          onFiles={([file]) => openRegistration(session, file)}
        >
          Open an alignment…
        </FileButton>
      )}
      {fixed && (
        <FileButton
          title="An RT Plan with its structure set and, for an earlier ultrasound, its registration"
          onFiles={(files) => openPlan(session, files)}
        >
          Open a plan…
        </FileButton>
      )}
    </Disclosure>
  );
}
