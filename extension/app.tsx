import type { ReactNode } from 'react';
import { createRoot } from 'react-dom/client';
import { InputError } from '../src/common/errors';
import { toRows } from '../src/geometry/affine';
import { warmUp } from '../src/reconstruct/warmUp';
import { createBrowserPool } from '../src/runtime/browserPool';
import { newVisit } from '../src/visit/open';
import { reconstructVisit } from '../src/visit/reconstruct';
import { partOf } from '../src/workers/job';
import type { Pool } from '../src/workers/pool';
import type { Commands, ReconstructedVolume } from '../types/extension';
import { addStyles } from './host/addStyles';
import type { NamedFile } from './host/droppedFiles';
import { connectHost } from './host/connectHost';
import type { Host } from './host/host';
import type { Managers } from './host/ohif';
import type { Mount } from './host/slot';
import { findSeries } from './host/studySeries';
import { connectTranslation } from './host/translation';
import type { ActionName } from './ids';
import { AppContext } from './panel/appContext';
import { Panel } from './panel/Panel';
import css from './panel/panel.css';
import { StartPage } from './panel/StartPage';
import { checkSiteOptions } from './siteOptions';
import { chooseTool, resetViews, showTab, togglePlaying } from './state/actions/display';
import { save } from './state/actions/save';
import { openFiles } from './state/actions/restore';
import { openStudy } from './state/actions/study';
import { startEffects } from './state/effects';
import { readAsSweeps } from './state/readSeries';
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

/** For another mode, which gets the voxels and shows them as it sees fit. */
export async function reconstructOnce(
  managers: Managers,
  request: Parameters<Commands['reconstructFreehandUs']>[0],
): Promise<ReconstructedVolume> {
  const { displaySetInstanceUID: uid, spacingMm, signal, onProgress } = request;
  const { host, pool } = connect(managers);
  try {
    const series = uid && findSeries(host, uid);
    if (!series) throw new InputError('Give the displaySetInstanceUID of a loaded series.');
    const job = { pool, signal, onProgress };
    const read = await readAsSweeps(host, series, partOf(job, 0, 0.5));
    const options = { method: request.method ?? host.site.method, spacingMm };
    const { ultrasound } = await reconstructVisit(
      newVisit(read, { options }),
      partOf(job, 0.5, 1),
      {
        overrides: { axes: 'tracker', flow: false },
      },
    );
    const { framesUsed = 0, framesSkipped = 0, warnings = [] } = ultrasound.reconstruction ?? {};
    const { voxels, grid } = ultrasound.volume;
    return {
      ...{ voxels, size: grid.size, indexToReference: toRows(grid.indexToWorld) },
      ...{ framesUsed, framesSkipped },
      warnings: [...read.recordings.flatMap((each) => each.warnings), ...warnings],
    };
  } finally {
    pool.close();
  }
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
