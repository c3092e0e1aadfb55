import type { ReactElement } from 'react';
import { addStyles } from '../panel/addStyles';
import type { Session } from '../session/session';
import { watchMaking } from './making';
import { createOpener } from './opener';
import css from './save.css';
import { createSaver } from './saver';
import { SaveSection } from './SaveSection';
import { guardUnsaved } from './unsaved';

export function startSave(session: Session): ReactElement {
  const making = watchMaking(session);
  // Where nothing can be saved, a question would only be in the way.
  const ledger = session.host.site.allowSaving
    ? guardUnsaved(session)
    : { markSaved: () => undefined };
  const saver = createSaver(session, making, ledger);
  addStyles(css, session.closed);
  return (
    <SaveSection
      session={session}
      saver={saver}
      opener={createOpener(session, saver, making, ledger)}
    />
  );
}
