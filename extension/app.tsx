import type { ReactNode } from 'react';
import { createRoot } from 'react-dom/client';
import { createBrowserPool } from '../src/runtime/browserPool';
import type { Pool } from '../src/workers/pool';
import type { ReconstructedVolume } from '../types/extension';
import { features } from './features';
import { connectHost, type Host } from './host/host';
import type { Managers } from './host/ohif';
import type { Mount } from './host/slot';
import { addStyles } from './panel/addStyles';
import panelCss from './panel/panel.css';
import { StatusView } from './panel/StatusView';
import { reconstructForHost, type ReconstructRequest } from './reconstructForHost';
import { createSession, type Session } from './session/session';
import { watchStudy } from './session/watchStudy';
import { checkSiteOptions } from './siteOptions';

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

function connect(managers: Managers): { host: Host; pool: Pool } {
  const site = checkSiteOptions(managers.appConfig?.freehandUs);
  const pool = createBrowserPool(new URL('./worker.js', import.meta.url), site.workers);
  pool.wake();
  return { host: connectHost(managers, site, pool.closed), pool };
}

export function reconstructOnce(
  managers: Managers,
  request: ReconstructRequest,
): Promise<ReconstructedVolume> {
  const { host, pool } = connect(managers);
  return reconstructForHost(host, pool, request).finally(pool.close);
}

export function startApp(managers: Managers): App {
  const { host, pool } = connect(managers);
  const session = createSession(host, pool);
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
