import { useEffect, useState, type ReactElement } from 'react';
import type { ImportFacts } from '../../../../src/calibrate/result';
import { codeOf } from '../../../../src/common/errors';
import { matchCalibrations } from '../../../../src/formats/calibrationFile';
import { t } from '../../../host/translation';
import type { Source } from '../../../state/state';
import { storedCalibrations } from '../../../state/storedCalibrations';
import { useApp } from '../../appContext';
import { Button, Disclosure, Warnings } from '../../controls';
import { applyCalibration, describeImport, labelOf } from './applyCalibration';

function Offers({ source }: { readonly source: Source }): ReactElement | null {
  const [session] = useApp();
  const [facts, setFacts] = useState<ImportFacts>();
  useEffect(() => {
    const stop = new AbortController();
    setFacts(undefined);
    // Files that cannot be read get no offer. Their own error is on the page already.
    describeImport(session, source, { pool: session.pool, signal: stop.signal }).then(
      setFacts,
      () => undefined,
    );
    return () => stop.abort();
  }, [session, source]);
  if (!facts) return null;
  const offers = matchCalibrations(storedCalibrations(), facts);
  const [matching, others] = [true, false].map((matches) =>
    offers
      .filter(({ warnings }) => (warnings.length === 0) === matches)
      .map(({ calibration, warnings }) => (
        <div key={calibration.name} className="fus-stack">
          <Button onClick={() => applyCalibration(session, source, facts, calibration)}>
            <span>{`${t('Use the calibration')} ${labelOf(calibration)}`}</span>
          </Button>
          <Warnings texts={warnings} />
        </div>
      )),
  );
  return (
    <>
      {matching}
      {others.length > 0 && (
        <Disclosure title="Calibrations made with other settings">{others}</Disclosure>
      )}
    </>
  );
}

/** Offers the calibrations that this browser keeps, for files that were refused for want of one. */
export function StoredCalibrations(): ReactElement | null {
  const [, { requested, activities }] = useApp();
  const isWanted =
    activities.open?.is === 'failed' && codeOf(activities.open.error) === 'MISSING_CALIBRATION';
  return requested && isWanted && storedCalibrations().length > 0 ? (
    <Offers source={requested} />
  ) : null;
}
