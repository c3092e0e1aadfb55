import { useMemo, type ReactElement } from 'react';
import type { LandmarkPair } from '../../../src/formats/tables/landmarkTable';
import { fitLandmarks, residualsMmOf, type LandmarkFit } from '../../../src/register/landmarks';
import { landmarksOf, usToFixedOf } from '../../../src/visit/align';
import { movingOf } from '../../../src/visit/visit';
import { t } from '../../host/translation';
import { messageOf } from '../../state/actions/activity';
import { alignByLandmarks, readLandmarks, setLandmarks } from '../../state/actions/align';
import { useApp } from '../appContext';
import { Button, Checkbox, FileButton, Disclosure, Note, Prompt, Warnings } from '../controls';
import { ToolButton } from '../ToolButton';

const IN_ULTRASOUND =
  'Click a distinct spot in the ultrasound (upper row). The wheel steps through the slices.';
const IN_FIXED = 'Now click the same spot in the lower row.';

function PairList({ residualsMm }: { readonly residualsMm?: readonly number[] }): ReactElement {
  const [session, state] = useApp();
  const landmarks = landmarksOf(state);
  const change = (pairs: readonly LandmarkPair[]): void => setLandmarks(session, pairs);
  return (
    <ul aria-label={t('Landmarks')}>
      {landmarks.map((pair, n) => (
        <li key={n} className="fus-row">
          <Checkbox
            label={`${t('Pair')} ${n + 1}`}
            checked={!pair.leftOut}
            onChange={(use) => change(landmarks.with(n, { ...pair, leftOut: !use }))}
          />
          <Note>{residualsMm ? `${residualsMm[n].toFixed(1)} mm ${t('apart')}` : ''}</Note>
          <Button
            link
            aria-label={`${t('Delete pair')} ${n + 1}`}
            onClick={() => change(landmarks.toSpliced(n, 1))}
          >
            Delete
          </Button>
        </li>
      ))}
    </ul>
  );
}

export function Landmarks(): ReactElement {
  const [session, state] = useApp();
  const landmarks = landmarksOf(state);
  const {
    ultrasound,
    fixed,
    lastResult,
    display: { tool },
  } = state;
  /** The fit, or why there is none. */
  const outcome = useMemo((): LandmarkFit | string => {
    try {
      return ultrasound && fixed
        ? fitLandmarks(landmarks, { moving: movingOf(ultrasound), fixed })
        : '';
    } catch (error) {
      return messageOf(error);
    }
  }, [landmarks, ultrasound, fixed]);
  const fit = typeof outcome === 'object' ? outcome : undefined;
  // Once the fit is applied, the verdict above gives its reasons.
  const reasons = (!lastResult && fit?.registration.check?.reasons) || [];
  const usToFixed = usToFixedOf(state);
  return (
    <Disclosure title="By landmarks">
      {landmarks.length === 0 && (
        <Note>
          Mark three or more spots that show in both images, such as a cyst or the fork of a vessel.
        </Note>
      )}
      <div className="fus-row">
        <ToolButton name="landmark">Add pairs</ToolButton>
        <FileButton
          title="A table with the columns us_x, us_y, us_z, fixed_x, fixed_y, fixed_z; or two point lists"
          onFiles={(files) => readLandmarks(session, files)}
        >
          Read a table…
        </FileButton>
      </div>
      {tool?.name === 'landmark' && <Prompt text={tool.usMm ? IN_FIXED : IN_ULTRASOUND} />}
      {landmarks.length > 0 && (
        <PairList residualsMm={usToFixed && residualsMmOf(landmarks, usToFixed)} />
      )}
      {landmarks.length > 0 && (
        <p className="fus-note" role="status">
          {typeof outcome === 'string'
            ? t(outcome)
            : `${t('A fit to these pairs leaves')} ${outcome.rmsMm.toFixed(1)} mm.`}
        </p>
      )}
      <Warnings texts={reasons.map(({ message, whatToTry }) => `${t(message)} ${t(whatToTry)}`)} />
      {fit && <Button onClick={() => alignByLandmarks(session)}>Align by landmarks</Button>}
    </Disclosure>
  );
}
