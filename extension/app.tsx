import type { ReactNode } from 'react';
import { createRoot } from 'react-dom/client';
import { createBrowserPool } from '../src/runtime/browserPool';
import { features } from './features';
import { connectHost } from './host/host';
import type { Managers } from './host/ohif';
import type { Mount } from './host/slot';
import { addStyles } from './panel/addStyles';
import panelCss from './panel/panel.css';
import { StatusView } from './panel/StatusView';
import { createSession, type Session } from './session/session';
import { watchStudy } from './session/watchStudy';

/** One visit to the mode. */
export interface App {
  readonly session: Session;
  /** Call once the host has the study's series. */
  readonly openStudy: () => void;
  readonly panel: Mount;
  readonly status: Mount;
}

const mountOf =
  (content: ReactNode): Mount =>
  (element) => {
    const root = createRoot(element);
    root.render(content);
    return () => root.unmount();
  };

export function startApp(managers: Managers): App {
  const pool = createBrowserPool(new URL('./worker.js', import.meta.url));
  const session = createSession(connectHost(managers, pool.closed), pool);
  addStyles(panelCss, session.closed);
  const sections = features.map((start) => start(session));
  const panel = sections.map((section, index) => <div key={index}>{section}</div>);
  return {
    session,
    openStudy: () => watchStudy(session),
    panel: mountOf(<div className="fus fus-panel">{panel}</div>),
    status: mountOf(<StatusView session={session} />),
  };
}
