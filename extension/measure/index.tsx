import type { ReactElement } from 'react';
import { addStyles } from '../panel/addStyles';
import type { Session } from '../session/session';
import { watchLengths } from './lengths';
import css from './measure.css';
import { MeasureSection } from './MeasureSection';
import { mirrorSelected } from './mirror';
import { showOutlines } from './outlines';
import { connectTools } from './tools';
import { createWorkshop } from './workshop';

export function startMeasure(session: Session): ReactElement {
  const workshop = createWorkshop(session);
  const mirroring = mirrorSelected(session, workshop);
  addStyles(css, session.closed);
  connectTools(session, workshop);
  showOutlines(session, workshop);
  watchLengths(session);
  return <MeasureSection session={session} workshop={workshop} mirroring={mirroring} />;
}
