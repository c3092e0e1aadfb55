import { useState, type FormEvent, type ReactElement } from 'react';
import { readLagTask } from '../../../src/blobs/blobTasks';
import { formatMm } from '../../../src/geometry/vector';
import type { Recording } from '../../../src/recording/readRecordings';
import { pixelSizeMm } from '../../../src/sweep/footprint';
import { MASK_SOURCES } from '../../../src/sweep/mask';
import { runInWorker } from '../../../src/workers/job';
import type { NamedFile } from '../../host/droppedFiles';
import { run } from '../../state/actions/activity';
import { openSource } from '../../state/actions/open';
import { replaceRecording } from '../../state/actions/sweeps';
import type { Source } from '../../state/state';
import { useApp } from '../appContext';
import {
  Button,
  FactList,
  FileButton,
  Heading,
  NumberField,
  parseNumber,
  Select,
} from '../controls';
import { Progress } from '../Progress';
import { MaskEditor } from './mask/MaskEditor';
import { AddFiles } from './OpenFiles';

function factsOf({ sweep, transformChain, maskSource }: Recording): Record<string, string> {
  return {
    Poses: transformChain.join(' → '),
    Pixels: `${sweep.width} × ${sweep.height}, of ${pixelSizeMm(sweep).map(formatMm).join(' × ')}`,
    Mask: MASK_SOURCES[maskSource],
  };
}

/** A measured lag only fills the field: the user decides whether it applies to this recording. */
function Lag({ source }: { readonly source: Source }): ReactElement {
  const [session] = useApp();
  const [text, setText] = useState(`${source.options?.lagMs ?? ''}`);
  const lagMs = parseNumber(text);
  const measure = (files: NamedFile[]): void =>
    run(
      session,
      'dialog',
      'Measuring the lag',
      (job) => runInWorker(readLagTask, files, job),
      (found) => setText(`${found.lagMs}`),
    );
  function readAgain(event: FormEvent): void {
    event.preventDefault();
    void openSource(session, { ...source, options: { ...source.options, lagMs } });
  }
  return (
    <form className="fus-stack" onSubmit={readAgain}>
      <NumberField label="Tracker lag" unit="ms" placeholder="0" value={text} onChange={setText} />
      {lagMs !== source.options?.lagMs && (
        <Button type="submit" disabled={!Number.isFinite(lagMs ?? 0)}>
          Read again with this lag
        </Button>
      )}
      <FileButton
        title="The images and poses of this probe, moved up and down over a water tank's floor"
        onFiles={measure}
      >
        Measure it in a water tank…
      </FileButton>
      <Progress of="dialog" />
    </form>
  );
}

/** How a recording was interpreted, with controls to correct that. */
export function RecordingDetails(): ReactElement {
  const [session, { recordings, opened, imported, frameOfReferenceUid }] = useApp();
  const [chosen, choose] = useState(0);
  const at = Math.min(chosen, recordings.length - 1);
  return (
    <>
      {recordings.length > 1 && (
        <Select
          label="Recording"
          value={at}
          choices={recordings.map(({ name }, n) => [n, name] as const)}
          onChange={choose}
        />
      )}
      <FactList facts={factsOf(recordings[at])} />
      <MaskEditor
        key={`${frameOfReferenceUid} ${at}`}
        recording={recordings[at]}
        onChange={(changed) => replaceRecording(session, at, changed)}
      />
      {imported && opened && (
        <>
          <Heading>Poses</Heading>
          {!recordings[at].travel && <Lag source={opened} />}
          <AddFiles />
          <Progress of="open" />
        </>
      )}
    </>
  );
}
