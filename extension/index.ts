// What the viewer loads at start-up. The rest arrives on entering the mode.
import type { App } from './app';
import type { Managers } from './host/ohif';
import { createSlot } from './host/slot';
import { COMMANDS, EXTENSION_ID, PROTOCOL_ID, VIEWS } from './ids';

const [panel, status] = [createSlot(), createSlot()];
/** Gives undefined where the user left before the code had arrived. */
let app: Promise<App | undefined> | undefined;

function enter(managers: Managers): void {
  const visit: Promise<App | undefined> = import(/* webpackChunkName: "app" */ './app').then(
    ({ startApp }) => {
      if (app !== visit) return undefined;
      const started = startApp(managers);
      panel.fill(started.panel);
      status.fill(started.status);
      return started;
    },
  );
  app = visit;
  visit.catch((error) => {
    console.error(error);
    managers.servicesManager.services.uiNotificationService.show({
      title: 'Freehand 3D Ultrasound did not start',
      message: 'Reload the page. If that does not help, the plugin may be installed in part only.',
      type: 'error',
      autoClose: false,
    });
  });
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

export default {
  id: EXTENSION_ID,
  getHangingProtocolModule: () => [{ name: PROTOCOL_ID, protocol: emptyProtocol }],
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
      [COMMANDS.enter]: () => enter(managers),
      [COMMANDS.openStudy]: () => app?.then((started) => started?.openStudy()),
      [COMMANDS.leave]: leave,
      [COMMANDS.getSession]: () => app?.then((started) => started?.session),
    },
  }),
};
