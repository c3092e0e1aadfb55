import { useState, type ReactElement } from 'react';
import { readLagTask } from '../../src/formats/blobTasks';
import { runInWorker } from '../../src/workers/job';
import type { Pool } from '../../src/workers/pool';
import { FileButton, NumberField, parseNumber } from '../panel/controls';
import { Progress } from '../panel/Progress';
import { createActivity } from '../session/activity';
import { withFiles, type Source } from './open';

interface Props {
  readonly pool: Pool;
  readonly source: Source;
  readonly onOpen: (source: Source) => void;
}

/** A measured lag only fills the field: the user decides whether the tank's setup was this one. */
export function Lag({ pool, source, onOpen }: Props): ReactElement {
  const [text, setText] = useState(`${source.lagMs ?? ''}`);
  const [measuring] = useState(() => createActivity(pool));
  const lagMs = parseNumber(text);
  const measure = (...chosen: File[]): void =>
    measuring.run(
      'Measuring the lag',
      (job) => runInWorker(readLagTask, withFiles({ files: [] }, chosen).files, job),
      (found) => setText(`${found.lagMs}`),
    );
  return (
    <>
      <form
        className="fus-stack"
        onSubmit={(event) => {
          event.preventDefault();
          onOpen({ ...source, lagMs });
        }}
      >
        <NumberField
          label="Tracker lag"
          unit="ms"
          placeholder="0"
          value={text}
          onChange={setText}
        />
        {lagMs !== source.lagMs && (
          <button disabled={!Number.isFinite(lagMs ?? 0)}>Read again with this lag</button>
        )}
      </form>
      <FileButton
        multiple
        title="The images and poses of this probe, moved up and down over a water tank's floor"
        onFile={measure}
      >
        Measure it in a water tank…
      </FileButton>
      <Progress of={measuring} />
    </>
  );
}
