import { useState, type ReactElement } from 'react';
import { ownRegistrationOf, registrationOf } from '../../../src/visit/align';
import { treatmentOf } from '../../../src/visit/fraction';
import type { VisitImage } from '../../../src/visit/visit';
import type { FoundSeries } from '../../host/search';
import { align, downloadAlignmentReport } from '../../state/actions/align';
import { isOpenFixed, openFixed } from '../../state/actions/fixed';
import { labelOfFixed } from '../../state/choices';
import { fixedCandidates } from '../../state/derived';
import { useApp } from '../appContext';
import { Button, Disclosure, Heading, Note, Select, Warnings } from '../controls';
import { Progress } from '../Progress';
import { FusionControls } from './FusionControls';
import { Landmarks } from './Landmarks';
import { ManualAlignment } from './ManualAlignment';
import { FixedContours, OpenFixedFiles, OtherImages } from './OtherImages';
import { Signed } from '../Signed';
import { Treatment, TreatmentDialogs } from './Treatment';
import { Verdict } from './Verdict';

/** A series of the PACS, or an open image that came from files. */
type Choice = FoundSeries | VisitImage;

export function AlignTab(): ReactElement {
  const [session, state] = useApp();
  const { fixed, images, activities, found } = state;
  const candidates = fixedCandidates(state);
  const choiceOf = (image: VisitImage): Choice =>
    candidates.find((series) => isOpenFixed(series, image)) ?? image;
  const [picked, pick] = useState<{ choice: Choice; whileOpen: typeof fixed }>();
  const open = fixed && choiceOf(fixed);
  const chosen = picked && picked.whileOpen === fixed ? picked.choice : (open ?? candidates[0]);
  const toOpen = chosen !== open ? chosen : undefined;
  const isBusy = activities.align?.is === 'running';

  const choices = [
    ...images
      .filter((image) => choiceOf(image) === image)
      .map((image) => [image, `${image.modality}: ${image.label}`] as const),
    ...candidates.map((series) => [series, labelOfFixed(state, series)] as const),
  ];
  const start = (): unknown =>
    toOpen ? openFixed(session, toOpen, () => align(session)) : align(session);

  return (
    <>
      {choices.length > 0 && (
        <Select<Choice | undefined>
          label="Align to"
          value={chosen}
          choices={choices}
          onChange={(choice) => pick(choice && { choice, whileOpen: fixed })}
        />
      )}
      <Progress of="search" />
      {found && choices.length === 0 && (
        <Note>No CT, MR or earlier ultrasound of this patient was found.</Note>
      )}
      {choices.length > 0 ? (
        <Button primary disabled={isBusy} onClick={start}>
          Align
        </Button>
      ) : (
        <OpenFixedFiles primary />
      )}
      {toOpen && !isBusy && (
        <Button link onClick={() => openFixed(session, toOpen)}>
          Only open it
        </Button>
      )}
      {fixed?.options && open && !('id' in open) && !toOpen && !isBusy && (
        <Button link onClick={() => openFixed(session, open)}>
          Open another volume of this series
        </Button>
      )}
      <Progress of="align" />
      {fixed && (
        <>
          <Treatment />
          <Verdict />
          <Warnings texts={fixed.warnings} />
          {registrationOf(state) && session.host.site.allowSaving && (
            <>
              {ownRegistrationOf(state) && <Signed subject={fixed} />}
              <div className="fus-row fus-wrap">
                <Button
                  title="Downloads one page to print and sign"
                  disabled={isBusy}
                  onClick={() => downloadAlignmentReport(session)}
                >
                  Download the report
                </Button>
                <TreatmentDialogs />
              </div>
            </>
          )}
          {treatmentOf(state).planLabel ? (
            <Disclosure title="Display">
              <FusionControls />
              <FixedContours />
            </Disclosure>
          ) : (
            <>
              <Heading>Display</Heading>
              <FusionControls />
              <FixedContours />
            </>
          )}
          <ManualAlignment />
          <Landmarks />
        </>
      )}
      <OtherImages hasChoices={choices.length > 0} />
    </>
  );
}
