import type { Managers } from '../extension/host/ohif';
import {
  COMMANDS,
  EXTENSION_ID,
  HANDLERS,
  PANEL_ID,
  PROTOCOL_ID,
  ROUTE,
  STATUS_VIEWPORT_ID,
} from '../extension/ids';
import { addTools } from './tools';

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
    viewports: [
      {
        namespace: '@ohif/extension-cornerstone.viewportModule.cornerstone',
        displaySetsToDisplay: [STACK_HANDLER, HANDLERS.computed],
      },
      { namespace: STATUS_VIEWPORT_ID, displaySetsToDisplay: [HANDLERS.status] },
    ],
  },
});

function createMode(): object {
  // The host leaves the commands manager out of what it hands to `onModeExit`.
  let commands: Managers['commandsManager'] | undefined;
  return {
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

    onModeEnter(managers: Managers) {
      const { measurementService, customizationService } = managers.servicesManager.services;
      measurementService.clearMeasurements();
      // The host opens a cine player over every ultrasound view.
      customizationService.setCustomizations({ autoCineModalities: { $set: [] } });
      addTools(managers);
      commands = managers.commandsManager;
      commands.runCommand(COMMANDS.enter);
    },

    onSetupRouteComplete: () => void commands?.runCommand(COMMANDS.openStudy),

    onModeExit({ servicesManager: { services } }: Pick<Managers, 'servicesManager'>) {
      commands?.runCommand(COMMANDS.leave);
      services.uiDialogService.hideAll();
      services.uiModalService.hide();
      services.toolGroupService.destroy();
      services.syncGroupService.destroy();
      services.segmentationService.destroy();
      services.cornerstoneViewportService.destroy();
    },
  };
}

export default { id: MODE_ID, modeFactory: createMode };
