// What the viewer loads at start-up. The rest arrives on entering the mode.
import type { Commands } from '../types/extension';
import type * as AppModule from './app';
import { listenAheadOfRouter } from './host/leaving';
import type { Managers } from './host/ohif';
import { resultHandler } from './host/resultHandler';
import { createSlot } from './host/slot';
import { COMMANDS, EXTENSION_ID, PROTOCOL_ID, ROUTE, VIEWS } from './ids';

type App = AppModule.App;

const [panel, status] = [createSlot(), createSlot()];
/** Gives undefined where the user left before the code had arrived. */
let app: Promise<App | undefined> | undefined;

/** A source build of OHIF bundles this file, and copies the others to `plugin/` in its own root. */
function loadApp(): Promise<typeof AppModule> {
  const { PUBLIC_URL = '/' } = globalThis as { PUBLIC_URL?: string };
  const isOwnFile = /^https?:.*\/extension\.js(\?|$)/.test(import.meta.url);
  const folder = isOwnFile ? import.meta.url : new URL(`${PUBLIC_URL}plugin/`, location.href);
  return import(/* webpackIgnore: true */ new URL('app.js', folder).href);
}

function reportFailure({ servicesManager }: Managers, error: Error): undefined {
  console.error(error);
  servicesManager.services.uiNotificationService.show({
    title: 'Freehand 3D Ultrasound did not start',
    message:
      error.name === 'InputError'
        ? `Ask the administrator to correct the viewer's config. ${error.message}`
        : 'Reload the page. If that does not help, the plugin may be installed in part only.',
    type: 'error',
    autoClose: false,
  });
}

function enter(managers: Managers): void {
  const visit: Promise<App | undefined> = loadApp()
    .then(({ startApp }) => {
      if (app !== visit) return undefined;
      const started = startApp(managers);
      panel.fill(started.panel);
      status.fill(started.status);
      return started;
    })
    .catch((error) => reportFailure(managers, error));
  app = visit;
}

function leave(): void {
  panel.fill(undefined);
  status.fill(undefined);
  void app?.then((started) => started?.session.close());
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
  openFreehandUs({ StudyInstanceUID } = {}) {
    const { servicesManager, extensionManager, commandsManager } = managers;
    const uid =
      StudyInstanceUID ??
      servicesManager.services.hangingProtocolService.getState()?.activeStudyUID;
    if (!uid) throw new Error('No study is open. Give openFreehandUs a StudyInstanceUID.');
    const source = encodeURIComponent(extensionManager.activeDataSourceName);
    const to = `/${ROUTE}/${source}?StudyInstanceUIDs=${encodeURIComponent(uid)}`;
    commandsManager.runCommand('navigateHistory', { to });
  },
  reconstructFreehandUs: async (request) => (await loadApp()).reconstructOnce(managers, request),
});

export default {
  id: EXTENSION_ID,
  preRegistration: listenAheadOfRouter,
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
      [COMMANDS.openStudy]: () => app?.then((started) => started?.openStudy()),
      [COMMANDS.leave]: leave,
      [COMMANDS.getSession]: () => app?.then((started) => started?.session),
    },
  }),
};
