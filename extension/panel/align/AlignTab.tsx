import { useState, type ReactElement } from 'react';
import type { FoundSeries } from '../../host/search';
import { align, downloadAlignmentReport } from '../../state/actions/align';
import { isOpenFixed, openFixed } from '../../state/actions/fixed';
import { fixedCandidates, registrationOf } from '../../state/derived';
import { formatDate } from '../../state/format';
import { useApp } from '../appContext';
import { Button, Note, Select, Warnings } from '../controls';
import { Progress } from '../Progress';
import { ManualAlignment } from './ManualAlignment';
import { FusionControls } from './FusionControls';
import { Landmarks } from './Landmarks';
import { FixedContours, OpenFixedFiles, OtherImages } from './OtherImages';
import { Verdict } from './Verdict';

export function AlignTab(): ReactElement {
  const [session, state] = useApp();
  const { fixed, opened, activities, found } = state;
  const candidates = fixedCandidates(state);
  const [picked, pick] = useState<{ series: FoundSeries; whileOpen: typeof fixed }>();
  const open = candidates.find((series) => isOpenFixed(series, fixed));
  /** Undefined for an open image that came from files. */
  const chosen =
    picked && picked.whileOpen === fixed ? picked.series : fixed ? open : candidates[0];
  const toOpen = chosen !== open ? chosen : undefined;
  const isBusy = activities.align?.is === 'running';

  function labelOf({ studyUid, modality, description, studyDate }: FoundSeries): string {
    const isOwn = studyUid === opened?.identity.StudyInstanceUID;
    const study = isOwn ? '' : ` (other study${studyDate ? `, ${formatDate(studyDate)}` : ''})`;
    return `${modality}: ${description}${study}`;
  }
  const choices = [
    ...(fixed && !open ? [[undefined, `${fixed.modality}: ${fixed.label}`] as const] : []),
    ...candidates.map((series) => [series, labelOf(series)] as const),
  ];
  const start = (): unknown =>
    toOpen ? openFixed(session, toOpen, () => align(session)) : align(session);

  return (
    <>
      {choices.length > 0 && (
        <Select<FoundSeries | undefined>
          label="Align to"
          value={chosen}
          choices={choices}
          onChange={(series) => pick(series && { series, whileOpen: fixed })}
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
        <Button link onClick={() => void openFixed(session, toOpen)}>
          Only open it
        </Button>
      )}
      <Progress of="align" />
      {fixed && (
        <>
          <Verdict />
          <Warnings texts={fixed.warnings} />
          {registrationOf(state) && session.host.site.allowSaving && (
            <Button
              title="One page to print and sign"
              disabled={isBusy}
              onClick={() => downloadAlignmentReport(session)}
            >
              Download the report
            </Button>
          )}
          <FusionControls />
          <FixedContours />
          <ManualAlignment />
          <Landmarks />
        </>
      )}
      <OtherImages hasChoices={choices.length > 0} />
    </>
  );
}
