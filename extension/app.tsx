import type { ReactNode } from 'react';
import { createRoot } from 'react-dom/client';
import { warmUp } from '../src/reconstruct/warmUp';
import { createBrowserPool } from '../src/runtime/browserPool';
import type { Pool } from '../src/workers/pool';
import type { ReconstructedVolume } from '../types/extension';
import { addStyles } from './host/addStyles';
import type { NamedFile } from './host/droppedFiles';
import { connectHost } from './host/connectHost';
import type { Host } from './host/host';
import type { Managers } from './host/ohif';
import type { Mount } from './host/slot';
import { connectTranslation } from './host/translation';
import type { ActionName } from './ids';
import { AppContext } from './panel/appContext';
import { Panel } from './panel/Panel';
import css from './panel/panel.css';
import { StartPage } from './panel/StartPage';
import { reconstructForHost, type ReconstructRequest } from './reconstructForHost';
import { checkSiteOptions } from './siteOptions';
import { chooseTool, resetViews, showTab, togglePlaying } from './state/actions/display';
import { save } from './state/actions/save';
import { openFiles } from './state/actions/savedResults';
import { openStudy } from './state/actions/study';
import { startEffects } from './state/effects';
import { createSession, type Session } from './state/session';
import { startViewports } from './viewports';
import type { ViewportContext } from './viewports/context';
import { downloadSnapshot } from './viewports/snapshots';

/** The extension, from entering the mode until leaving it. */
export interface App {
  readonly session: Session;
  readonly panel: Mount;
  readonly status: Mount;
  /** Call once the host has the study's series, with any files dropped on the host's own pages. */
  openStudy(files: readonly NamedFile[]): void;
  run(action: ActionName): void;
}

const ACTIONS: Record<ActionName, (context: ViewportContext) => unknown> = {
  viewTab: (context) => showTab(context, 'View'),
  alignTab: (context) => showTab(context, 'Align'),
  measureTab: (context) => showTab(context, 'Measure'),
  saveTab: (context) => showTab(context, 'Save'),
  outline(context) {
    showTab(context, 'Measure');
    chooseTool(context, { name: 'stroke' });
  },
  save,
  cine: togglePlaying,
  snapshot: downloadSnapshot,
  resetViews,
};

function connect(managers: Managers): { host: Host; pool: Pool } {
  const site = checkSiteOptions(managers.appConfig?.freehandUs);
  const pool = createBrowserPool(new URL('./worker.js', import.meta.url), site.workers);
  warmUp({ pool });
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
  const context = startViewports(session);
  addStyles(css, session.closed);
  startEffects(session);
  const mountOf =
    (content: ReactNode): Mount =>
    (element) => {
      connectTranslation(host, element);
      const root = createRoot(element);
      root.render(<AppContext.Provider value={context}>{content}</AppContext.Provider>);
      return () => root.unmount();
    };
  return {
    session,
    panel: mountOf(<Panel />),
    status: mountOf(<StartPage />),
    openStudy(files) {
      openStudy(session);
      openFiles(session, files);
    },
    run: (action) => void (session.store.getState().ultrasound && ACTIONS[action](context)),
  };
}
