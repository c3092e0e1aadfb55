import { useId, useState, type ReactElement } from 'react';
import { nameCalibration, type CalibrationResult } from '../../../../src/calibrate/result';
import {
  writeCalibrationText,
  writeCalibrationXml,
} from '../../../../src/formats/transforms/calibrationFile';
import { download } from '../../../host/download';
import { t } from '../../../host/translation';
import { run } from '../../../state/actions/activity';
import { storeCalibration, storedCalibrations } from '../../../state/storedCalibrations';
import { useApp } from '../../appContext';
import { Alert, Button, NumberField, parseNumber } from '../../controls';
import { applyCalibration, blobOf, describeImport } from './applyCalibration';

interface TextFieldProps {
  readonly label: string;
  readonly value: string;
  readonly onChange: (text: string) => void;
}

function TextField({ label, value, onChange }: TextFieldProps): ReactElement {
  const id = useId();
  return (
    <div className="fus-field">
      <label htmlFor={id}>{t(label)}</label>
      <input
        id={id}
        value={value}
        maxLength={64}
        autoComplete="off"
        onChange={({ target }) => onChange(target.value)}
      />
    </div>
  );
}

interface Props {
  readonly result: CalibrationResult;
  /** The PLUS config that it was made with. */
  readonly config?: Uint8Array;
  readonly onStored: () => void;
}

export function SaveCalibration({ result, config, onStored }: Props): ReactElement {
  const [session, { requested, opened, imported }] = useApp();
  const [[name, setName], [probe, setProbe], [depth, setDepth]] = [
    useState(''),
    useState(''),
    useState(''),
  ];
  const depthMm = parseNumber(depth);
  const isValid = depthMm === undefined || (depthMm > 0 && depthMm < Infinity);
  const calibration = nameCalibration(result, {
    name: name.trim() || 'Calibration',
    probe: probe.trim() || undefined,
    depthMm: isValid ? depthMm : undefined,
  });
  const replaces = storedCalibrations().some((stored) => stored.name === calibration.name);
  const source = requested ?? (imported && opened);
  const saveInBrowser = (): void =>
    run(session, 'dialog', 'Keeping', async () => storeCalibration(calibration), onStored);
  return (
    <>
      <TextField label="Name" value={name} onChange={setName} />
      <TextField label="Probe" value={probe} onChange={setProbe} />
      <NumberField label="Depth setting" unit="mm" value={depth} onChange={setDepth} />
      {!isValid && <Alert>Give the depth in millimetres, or leave it empty.</Alert>}
      <div className="fus-row fus-wrap">
        <Button primary={result.trusted} disabled={!isValid} onClick={saveInBrowser}>
          {replaces ? 'Replace the one of this name' : 'Keep in this browser'}
        </Button>
        <Button
          onClick={() =>
            download(blobOf(writeCalibrationXml(calibration, config)), 'calibration.xml')
          }
        >
          Download for PLUS
        </Button>
        <Button
          onClick={() => download(blobOf(writeCalibrationText(calibration)), 'calibration.txt')}
        >
          Download the matrix
        </Button>
        {source && (
          <Button
            onClick={() =>
              run(
                session,
                'dialog',
                'Reading the recording',
                (job) => describeImport(session, source, job),
                (facts) => applyCalibration(session, source, facts, calibration),
              )
            }
          >
            Use for the open recording
          </Button>
        )}
      </div>
    </>
  );
}
