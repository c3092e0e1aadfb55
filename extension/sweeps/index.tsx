import type { ReactElement } from 'react';
import { addStyles } from '../panel/addStyles';
import type { Session } from '../session/session';
import { createEditor } from './editor';
import css from './sweeps.css';
import { SweepsSection } from './SweepsSection';

/** Turns the recordings into the sweeps in use, and lets the user align and combine them. */
export function startSweeps(session: Session): ReactElement {
  addStyles(css, session.closed);
  return <SweepsSection session={session} editor={createEditor(session)} />;
}
