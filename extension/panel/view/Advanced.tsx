import type { ReactElement } from 'react';
import { finestSpacingMm } from '../../../src/geometry/grid';
import { formatMm } from '../../../src/geometry/vector';
import { COMPOUNDING_NOTES, METHOD_NOTES } from '../../../src/reconstruct/options';
import type { Ultrasound } from '../../../src/visit/visit';
import { t } from '../../host/translation';
import { useApp } from '../appContext';
import { Disclosure, FactList } from '../controls';
import { DialogButton } from '../Dialog';
import { CalibrateProbe } from './calibration/CalibrateProbe';
import { MethodSettings } from './MethodSettings';
import { RecordingDetails } from './RecordingDetails';
import { TrackerCheck } from './TrackerCheck';

function factsOf({
  sweeps,
  volume,
  reconstruction,
}: Ultrasound): Record<string, string | undefined> {
  const settings = reconstruction?.settings;
  const combined =
    settings && sweeps.length > 1
      ? `; ${COMPOUNDING_NOTES[settings.compound].label.toLowerCase()} of ${sweeps.length} sweeps`
      : '';
  return {
    Method: settings && t(METHOD_NOTES[settings.method].label) + combined,
    Voxels: `${volume.grid.size.join(' × ')} at ${formatMm(finestSpacingMm(volume.grid))}`,
  };
}

/** What physicists need, and readers do not. */
export function Advanced(): ReactElement {
  const [, { ultrasound, recordings }] = useApp();
  return (
    <Disclosure title="Advanced">
      {ultrasound && <FactList facts={factsOf(ultrasound)} />}
      <div className="fus-row fus-wrap">
        {recordings.length > 0 && (
          <>
            <DialogButton title="Method">
              <MethodSettings />
            </DialogButton>
            <DialogButton title="Mask and poses">
              <RecordingDetails />
            </DialogButton>
          </>
        )}
        <DialogButton title="Calibrate the probe">
          <CalibrateProbe />
        </DialogButton>
        <DialogButton title="Check the tracker">
          <TrackerCheck />
        </DialogButton>
      </div>
    </Disclosure>
  );
}
