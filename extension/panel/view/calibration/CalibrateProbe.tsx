import { useState, type ReactElement } from 'react';
import { refineCalibration } from '../../../../src/calibrate/refine/refine';
import { pixelMmOf, type CalibrationResult } from '../../../../src/calibrate/result';
import { readRefineInputsTask, readWireInputsTask } from '../../../../src/calibrate/tasks';
import { calibrateFromWires } from '../../../../src/calibrate/wires/calibrate';
import type { NamedCalibration } from '../../../../src/formats/transforms/calibrationFile';
import { partOf, runInWorker, type Job } from '../../../../src/workers/job';
import { t } from '../../../host/translation';
import { run, stop } from '../../../state/actions/activity';
import { ask } from '../../../state/actions/change';
import { withFiles } from '../../../state/actions/open';
import type { Source } from '../../../state/state';
import { deleteCalibration, storedCalibrations } from '../../../state/storedCalibrations';
import { useApp } from '../../appContext';
import { Button, ToggleGroup, FactList, FileButton, Heading, Note, Warnings } from '../../controls';
import { Progress } from '../../Progress';
import { describeSource } from '../OpenFiles';
import { labelOf } from './applyCalibration';
import { DotsOverFrames } from './DotsOverFrames';
import { SaveCalibration } from './SaveCalibration';

type Method = CalibrationResult['method'];

const METHODS = [
  ['wires', 'Wire phantom'],
  ['crossing sweeps', 'Crossing sweeps'],
] as const;

const INSTRUCTIONS: Record<Method, string> = {
  wires:
    'Scan an N-wire phantom in water, slowly: slide along the wires, move up, down and sideways, and tilt. Give the recording and the PLUS config that describes the phantom.',
  'crossing sweeps':
    'Sweep twice over the same tissue, at right angles, leaning the probe differently each time. Give the recordings and their rough calibration.',
};

const NO_FILES: Source = { files: [] };

interface Outcome {
  readonly result: CalibrationResult;
  readonly facts: Record<string, string | undefined>;
  readonly picture?: ReactElement;
  readonly config?: Uint8Array;
}

const mm = (value: number): string => `${value.toFixed(2)} mm`;

async function byWires({ files, options }: Source, check: Source, job: Job): Promise<Outcome> {
  const inputs = await runInWorker(
    readWireInputsTask,
    { files, options, checkFiles: check.files },
    partOf(job, 0, 0.2),
  );
  const result = await calibrateFromWires(inputs, partOf(job, 0.2, 1));
  return {
    result,
    config: inputs.config,
    facts: {
      Error: `${mm(result.own.errorMm)}, ${result.framesUsed} / ${result.own.dots.length} ${t('frames')}`,
      'Second recording': result.check && mm(result.check.errorMm),
      "Phantom's pose": result.isPoseSolved ? t('solved for') : undefined,
    },
    picture: <DotsOverFrames recordings={inputs.recordings} dots={result.own.dots} />,
  };
}

async function bySweeps({ files, options }: Source, job: Job): Promise<Outcome> {
  const inputs = await runInWorker(readRefineInputsTask, { files, options }, partOf(job, 0, 0.2));
  const result = await refineCalibration(inputs, partOf(job, 0.2, 1));
  return {
    result,
    config: inputs.config,
    facts: {
      'Error before': mm(result.errorBeforeMm),
      Error: mm(result.errorMm),
      Lag: `${result.lagMs} ms`,
    },
  };
}

function Result({
  outcome,
  onStored,
}: {
  readonly outcome: Outcome;
  readonly onStored: () => void;
}): ReactElement {
  const { result, facts, picture, config } = outcome;
  const pixels = pixelMmOf(result.imageToProbe).map((size) => size.toPrecision(3));
  return (
    <>
      <p className={result.trusted ? '' : 'fus-error'} role="status">
        {t(
          result.trusted ? 'The calibration passed its checks.' : 'Do not trust this calibration.',
        )}
      </p>
      {result.reasons.map(({ code, message, whatToTry }) => (
        <p key={code} className="fus-warning">{`${t(message)} ${t(whatToTry)}`}</p>
      ))}
      <FactList facts={{ ...facts, Pixels: `${pixels.join(' × ')} mm` }} />
      <Warnings texts={result.warnings} />
      {picture}
      <SaveCalibration {...{ result, config, onStored }} />
    </>
  );
}

export function CalibrateProbe(): ReactElement {
  const [session, { imported }] = useApp();
  const [method, setMethod] = useState<Method>('wires');
  const [[source, setSource], [check, setCheck]] = [useState(NO_FILES), useState(NO_FILES)];
  const [outcome, setOutcome] = useState<Outcome>();
  const [stored, setStored] = useState(storedCalibrations);

  function start(next: Method): void {
    stop(session, 'dialog');
    setMethod(next);
    setOutcome(undefined);
    setCheck(NO_FILES);
    // The sweeps to refine from are most often those that are open.
    setSource(next !== 'wires' && imported ? imported : NO_FILES);
  }
  function calibrate(): void {
    const work = (job: Job): Promise<Outcome> =>
      method === 'wires' ? byWires(source, check, job) : bySweeps(source, job);
    run(session, 'dialog', 'Calibrating', work, setOutcome);
  }
  async function remove(calibration: NamedCalibration): Promise<void> {
    const text = `${labelOf(calibration)}. ${t('It is kept only in this browser, and cannot be brought back.')}`;
    const answer = await ask(session, {
      title: 'Delete this calibration?',
      text,
      answers: ['Delete it'],
    });
    if (answer === 0) deleteCalibration(calibration);
    setStored(storedCalibrations());
  }
  const hasFiles = source.files.length > 0;
  return (
    <>
      {outcome ? (
        <Result outcome={outcome} onStored={() => setStored(storedCalibrations())} />
      ) : (
        <>
          <ToggleGroup label="From" value={method} choices={METHODS} onChange={start} />
          <Note>{INSTRUCTIONS[method]}</Note>
          <FileButton primary={!hasFiles} onFiles={(files) => setSource(withFiles(source, files))}>
            Add files…
          </FileButton>
          {hasFiles && <p>{describeSource(source)}</p>}
          {method === 'wires' && (
            <FileButton
              title="A recording that was not used for the fit gives an unbiased error"
              onFiles={(files) => setCheck({ files })}
            >
              Second recording, to check…
            </FileButton>
          )}
          {check.files.length > 0 && <p>{describeSource(check)}</p>}
          <Button primary={hasFiles} disabled={!hasFiles} onClick={calibrate}>
            Calibrate
          </Button>
        </>
      )}
      <Progress of="dialog" />
      {hasFiles && (
        <Button link onClick={() => start(method)}>
          Start again
        </Button>
      )}
      {stored.length > 0 && <Heading>Kept in this browser</Heading>}
      {stored.map((calibration) => (
        <div key={calibration.name} className="fus-row">
          <span style={{ flex: 1 }}>{labelOf(calibration)}</span>
          <Button
            link
            aria-label={`${t('Delete')} ${calibration.name}`}
            onClick={() => remove(calibration)}
          >
            Delete
          </Button>
        </div>
      ))}
    </>
  );
}
