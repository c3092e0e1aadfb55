// What the viewer loads at start-up. The rest arrives on entering the mode.
import type { Commands } from '../types/extension';
import type * as AppModule from './app';
import { forwardRecordings, takeForwardedFiles } from './host/droppedFiles';
import { checkBrowser, openMode, reportFailure, startSharingSignIn } from './host/entering';
import { filesSourceModule } from './host/filesSource';
import { listenAheadOfRouter } from './host/leaving';
import type { Managers } from './host/ohif';
import { resultHandler } from './host/resultHandler';
import { createSlot } from './host/slot';
import { COMMANDS, EXTENSION_ID, PROTOCOL_ID, VIEWS, type ActionName } from './ids';

type App = AppModule.App;

const [panel, status] = [createSlot(), createSlot()];
/** Gives undefined where the user left before the code had arrived. */
let app: Promise<App | undefined> | undefined;

/** A source build of OHIF bundles this file, and copies the others to `plugin/` in its own root. */
async function loadApp(): Promise<typeof AppModule> {
  checkBrowser();
  const { PUBLIC_URL = '/' } = globalThis as { PUBLIC_URL?: string };
  const isOwnFile = /^https?:.*\/extension\.js(\?|$)/.test(import.meta.url);
  const folder = isOwnFile ? import.meta.url : new URL(`${PUBLIC_URL}plugin/`, location.href);
  return import(/* webpackIgnore: true */ new URL('app.js', folder).href);
}

function enter(managers: Managers): void {
  const loading: Promise<App | undefined> = loadApp()
    .then(({ startApp }) => {
      if (app !== loading) return undefined;
      const started = startApp(managers);
      panel.fill(started.panel);
      status.fill(started.status);
      return started;
    })
    .catch((error) => reportFailure(managers, error));
  app = loading;
}

function leave(): void {
  panel.fill(undefined);
  status.fill(undefined);
  void app?.then((started) => started?.session.pool.close());
  app = undefined;
}

/** Hangs nothing: the host would fetch a sweep frame by frame, and we lay out the views ourselves. */
const emptyProtocol = {
  id: PROTOCOL_ID,
  name: 'Freehand 3D Ultrasound',
  // Matching no study keeps it out of other modes; ours asks for it by id.
  protocolMatchingRules: [
    { attribute: 'StudyInstanceUID', constraint: { equals: PROTOCOL_ID }, required: true },
  ],
  displaySetSelectors: {},
  stages: [
    {
      viewportStructure: { layoutType: 'grid', properties: { rows: 1, columns: 1 } },
      viewports: [{ viewportOptions: { viewportId: VIEWS.status }, displaySets: [] }],
    },
  ],
};

const publicCommands = (managers: Managers): Commands => ({
  openFreehandUs: (options) => openMode(managers, options?.StudyInstanceUID),
  reconstructFreehandUs: async (request) => (await loadApp()).reconstructOnce(managers, request),
});

export default {
  id: EXTENSION_ID,
  preRegistration(managers: Managers) {
    listenAheadOfRouter();
    forwardRecordings(managers);
    startSharingSignIn(managers);
  },
  getDataSourcesModule: () => [filesSourceModule],
  getHangingProtocolModule: () => [{ name: PROTOCOL_ID, protocol: emptyProtocol }],
  getSopClassHandlerModule: () => [resultHandler],
  getViewportModule: () => [{ name: 'status', component: status.component }],
  getPanelModule: () => [
    {
      name: 'panel',
      label: '3D Ultrasound',
      iconName: 'icon-mpr',
      iconLabel: '3D Ultrasound',
      component: panel.component,
    },
  ],
  getCommandsModule: (managers: Managers) => ({
    defaultContext: 'FREEHAND_US',
    definitions: {
      ...publicCommands(managers),
      [COMMANDS.enter]: () => enter(managers),
      [COMMANDS.openStudy]: () => app?.then((started) => started?.openStudy(takeForwardedFiles())),
      [COMMANDS.action]: ({ action }: { action: ActionName }) =>
        app?.then((started) => started?.run(action)),
      [COMMANDS.leave]: leave,
      [COMMANDS.getSession]: () => app?.then((started) => started?.session),
    },
  }),
};
