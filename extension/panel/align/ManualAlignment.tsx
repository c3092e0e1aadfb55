import type { ReactElement } from 'react';
import { ownRegistrationOf, registrationOf } from '../../../src/visit/align';
import { t } from '../../host/translation';
import { moveBy, placeAtCrosshairs, removeRegistration } from '../../state/actions/align';
import { useApp } from '../appContext';
import { Button, Disclosure, Note, Prompt } from '../controls';
import { MoveForm } from '../MoveForm';
import { ToolButton } from '../ToolButton';

const FIRST_CLICK_PROMPT =
  'In the lower row, click the skin where the probe first touched it. The sagittal view often suits best.';
const SECOND_CLICK_PROMPT = 'Now click a point on the skin that the probe moved toward.';
const DRAG_PROMPT =
  'Drag inside the ring to shift the ultrasound, outside it to turn. Arrow keys shift it by 0.5 mm; with Shift they turn it by 0.5°.';

export function ManualAlignment(): ReactElement {
  const [session, state] = useApp();
  const {
    recordings,
    display: { tool },
  } = state;
  const description = recordings[0]?.source?.description;
  const registration = ownRegistrationOf(state);
  return (
    <Disclosure title="By hand">
      {recordings.length > 0 && (
        <ToolButton name="place" title="Two clicks on the skin give a start">
          Place the probe
        </ToolButton>
      )}
      {tool?.name === 'place' && (
        <Prompt text={tool.refusal ?? (tool.touchMm ? SECOND_CLICK_PROMPT : FIRST_CLICK_PROMPT)}>
          {description && <Note>{`${t('The recording says')}: “${description}”.`}</Note>}
        </Prompt>
      )}
      <Button
        title="Puts the middle of the ultrasound at the other image's crosshairs"
        onClick={() => placeAtCrosshairs(session)}
      >
        Put it at the crosshairs
      </Button>
      {registrationOf(state) && (
        <>
          <ToolButton name="move">Drag the ultrasound</ToolButton>
          {tool?.name === 'move' && <Prompt text={DRAG_PROMPT} />}
          <MoveForm
            axes={
              state.fixed?.modality === 'US' ? ['x', 'y', 'z'] : ['Left', 'Posterior', 'Superior']
            }
            onMove={(shiftMm, turnDeg) => moveBy(session, shiftMm, turnDeg)}
          />
        </>
      )}
      {registration && registration.method !== 'shared' && (
        <Button onClick={() => removeRegistration(session)}>Remove the alignment</Button>
      )}
    </Disclosure>
  );
}
