import { useEffect, useRef, type ReactElement } from 'react';
import { addStyles } from '../panel/addStyles';
import { FileButton, Folded, Section } from '../panel/controls';
import { Progress } from '../panel/Progress';
import { createActivity } from '../session/activity';
import type { Session } from '../session/session';
import { useField } from '../session/store';
import css from './align.css';
import { ChooseCt, OtherPatient } from './ct/ChooseCt';
import { createCtChooser } from './ct/chooser';
import { createDesk } from './desk';
import { steerCameras } from './fusion/cameras';
import { createLook } from './fusion/look';
import { LookControls } from './fusion/LookControls';
import { showMarks } from './fusion/marks';
import { showFusion } from './fusion/picture';
import { shareWindows } from './fusion/windows';
import { createHistory } from './history';
import { Offers, Save } from './keep/Keeping';
import { createRestorer } from './keep/restorer';
import { createSaver } from './keep/saver';
import { Standing, Steps } from './Steps';
import { ByHand } from './ways/ByHand';
import { listenToKeys } from './ways/hand';
import { Landmarks } from './ways/Landmarks';
import type { Workbench } from './workbench';

function createWorkbench(session: Session): Workbench {
  const { state, pool } = session;
  const desk = createDesk(session);
  const aligning = createActivity(pool);
  // A search from an older start, or on other images, must not land on top of newer work.
  let usToCt = state.get().alignment?.usToCt;
  state.watch(['alignment'], ({ alignment }) => {
    if (alignment?.usToCt !== usToCt) aligning.reset();
    usToCt = alignment?.usToCt;
  });
  state.watch(['ct', 'sweeps'], aligning.reset);
  return { session, desk, aligning, history: createHistory(session, desk) };
}

export function startAlign(session: Session): ReactElement {
  const { state, closed } = session;
  const [bench, look] = [createWorkbench(session), createLook(closed)];
  const chooser = createCtChooser(session);
  const [saver, restorer] = [createSaver(bench), createRestorer(bench, chooser)];
  addStyles(css, closed);
  showFusion(session, look);
  showMarks(session, bench.desk);
  shareWindows(session, look);
  steerCameras(session, bench.desk);
  listenToKeys(bench);

  function AlignSection(): ReactElement | null {
    const [shown, ct] = [useField(state, 'shown'), useField(state, 'ct')];
    const isAligned = Boolean(useField(state, 'alignment'));
    const top = useRef<HTMLDivElement>(null);
    useEffect(() => void (ct && top.current?.scrollIntoView({ block: 'start' })), [ct]);
    if (!shown) return null;
    return (
      <div ref={top}>
        <Section title="Align to CT">
          {!isAligned && <Offers restorer={restorer} />}
          <ChooseCt session={session} chooser={chooser} />
          <Progress of={restorer.activity} />
          <Standing bench={bench} />
          {!ct && <OtherPatient chooser={chooser} />}
          {ct && (
            <>
              <Steps bench={bench} />
              <Landmarks bench={bench} />
              <ByHand bench={bench} />
              <hr />
              <LookControls session={session} look={look} />
              <hr />
              {session.host.site.allowSaving && <Save session={session} saver={saver} />}
              <Folded title="Other registrations and CTs">
                {isAligned && <Offers restorer={restorer} />}
                <FileButton title="A DICOM Spatial Registration" onFile={restorer.openFile}>
                  Open a registration file…
                </FileButton>
                <OtherPatient chooser={chooser} />
              </Folded>
            </>
          )}
        </Section>
      </div>
    );
  }
  return <AlignSection />;
}
