import { COMMANDS } from '../ids';
import { wrapMergedSource } from './dataSources';
import {
  hangPlaceholderStudy,
  leaveFilesSource,
  switchToFilesSourceIfNoStudy,
} from './filesSource';
import { setHotkeys, type Hotkey } from './hotkeys';
import type { Managers } from './ohif';
import { addTools, removeCrosshairs, type ToolbarButton } from './tools';

/** The hooks by which OHIF starts and ends the mode. */
export function modeLifecycle(
  toolbar: readonly ToolbarButton[],
  hotkeys: readonly Hotkey[],
): object {
  // The host leaves the commands manager out of what it hands to `onModeExit`.
  let entered: Managers | undefined;
  let unwrapSource: (() => void) | undefined;
  return {
    onModeInit: switchToFilesSourceIfNoStudy,

    onModeEnter(managers: Managers) {
      const { measurementService, customizationService } = managers.servicesManager.services;
      measurementService.clearMeasurements();
      // The host opens a cine player over every ultrasound viewport.
      customizationService.setCustomizations({ autoCineModalities: { $set: [] } });
      addTools(managers, toolbar);
      setHotkeys(managers, hotkeys);
      entered = managers;
      unwrapSource = wrapMergedSource(managers);
      managers.commandsManager.runCommand(COMMANDS.enter);
    },

    onSetupRouteComplete(managers: Managers) {
      hangPlaceholderStudy(managers);
      managers.commandsManager.runCommand(COMMANDS.openStudy);
    },

    onModeExit({ servicesManager: { services } }: Pick<Managers, 'servicesManager'>) {
      entered?.commandsManager.runCommand(COMMANDS.leave);
      services.uiDialogService.hideAll();
      services.uiModalService.hide();
      if (entered) removeCrosshairs(entered);
      services.toolGroupService.destroy();
      services.syncGroupService.destroy();
      services.segmentationService.destroy();
      services.cornerstoneViewportService.destroy();
      unwrapSource?.();
      if (entered) leaveFilesSource(entered);
    },
  };
}
