import { useEffect, useState, type ReactElement } from 'react';
import type { ImportInfo } from '../../../../src/calibrate/result';
import { codeOf } from '../../../../src/common/errors';
import { matchCalibrations } from '../../../../src/recording/poses/matchCalibration';
import { t } from '../../../host/translation';
import type { Source } from '../../../state/state';
import { storedCalibrations } from '../../../state/storedCalibrations';
import { useApp } from '../../appContext';
import { Button, Disclosure, Warnings } from '../../controls';
import { applyCalibration, describeImport, labelOf } from './applyCalibration';

function Suggestions({ source }: { readonly source: Source }): ReactElement | null {
  const [session] = useApp();
  const [facts, setFacts] = useState<ImportInfo>();
  useEffect(() => {
    const stop = new AbortController();
    setFacts(undefined);
    // Unreadable files get no suggestion. Their own error is already on the page.
    describeImport(session, source, { pool: session.pool, signal: stop.signal }).then(
      setFacts,
      () => undefined,
    );
    return () => stop.abort();
  }, [session, source]);
  if (!facts) return null;
  const suggestions = matchCalibrations(storedCalibrations(), facts);
  const [matching, others] = [true, false].map((matches) =>
    suggestions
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

/**
 * Suggests the calibrations stored in this browser, for files that were refused for lacking one.
 */
export function StoredCalibrations(): ReactElement | null {
  const [, { requested, activities }] = useApp();
  const needsCalibration =
    activities.open?.is === 'failed' && codeOf(activities.open.error) === 'MISSING_CALIBRATION';
  return requested && needsCalibration && storedCalibrations().length > 0 ? (
    <Suggestions source={requested} />
  ) : null;
}
