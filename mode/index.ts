import { modeLifecycle } from '../extension/host/modeLifecycle';
import {
  EXTENSION_ID,
  HANDLERS,
  PANEL_ID,
  PROTOCOL_ID,
  ROUTE,
  STATUS_VIEWPORT_ID,
} from '../extension/ids';
import { HOTKEYS, TOOLBAR } from './toolbar';

const MODE_ID = `${EXTENSION_ID}/mode`;
const STACK_HANDLER = '@ohif/extension-default.sopClassHandlerModule.stack';

const layoutTemplate = (): object => ({
  id: '@ohif/extension-default.layoutTemplateModule.viewerLayout',
  props: {
    leftPanels: ['@ohif/extension-default.panelModule.seriesList'],
    leftPanelClosed: true,
    leftPanelResizable: true,
    rightPanels: [PANEL_ID],
    rightPanelResizable: true,
    rightPanelInitialExpandedWidth: 300,
    viewports: [
      {
        namespace: '@ohif/extension-cornerstone.viewportModule.cornerstone',
        displaySetsToDisplay: [STACK_HANDLER, HANDLERS.computed],
      },
      { namespace: STATUS_VIEWPORT_ID, displaySetsToDisplay: [HANDLERS.status] },
    ],
  },
});

const createMode = (): object => ({
  id: MODE_ID,
  routeName: ROUTE,
  displayName: 'Freehand 3D Ultrasound',
  // Our own extension must not be listed: the host would import it again, as a bare name.
  extensions: { '@ohif/extension-default': '^3.0.0', '@ohif/extension-cornerstone': '^3.0.0' },
  hangingProtocol: PROTOCOL_ID,
  sopClassHandlers: [STACK_HANDLER, HANDLERS.results],
  routes: [{ path: ROUTE, layoutTemplate }],
  isValidMode: ({ modalities = '' }: { modalities?: string }) => ({
    valid: modalities.split(/[\\/]/).includes('US'),
    description: 'Needs a study with ultrasound.',
  }),
  ...modeLifecycle(TOOLBAR, HOTKEYS),
});

export default { id: MODE_ID, modeFactory: createMode };
