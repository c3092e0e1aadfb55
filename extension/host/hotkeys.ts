import { COMMANDS, type ActionName } from '../ids';
import type { Managers } from './ohif';
import { toolCommand } from './tools';

export type Hotkey = { readonly keys: string; readonly label: string } & (
  { readonly action: ActionName } | { readonly tool: string }
);

/** The host's other hotkeys flip viewports or change their series, which the state would not know. */
const KEPT_COMMANDS = [
  'scaleUpViewport',
  'scaleDownViewport',
  'incrementActiveViewport',
  'decrementActiveViewport',
  'nextImage',
  'previousImage',
  'firstImage',
  'lastImage',
  'cancelMeasurement',
  'cancelActiveOperation',
  'deleteActiveAnnotation',
  'undo',
  'redo',
];

/** The host binds these after `onModeEnter`, and lists them in its preferences. */
export function setHotkeys({ servicesManager }: Managers, hotkeys: readonly Hotkey[]): void {
  const { customizationService } = servicesManager.services;
  const defaults = customizationService.getCustomization('ohif.hotkeyBindings') as
    { commandName: string }[] | undefined;
  const own = hotkeys.map(({ keys, label, ...target }) => ({
    ...('tool' in target
      ? toolCommand(target.tool)
      : { commandName: COMMANDS.action, commandOptions: target }),
    label,
    keys: [keys],
    isEditable: true,
  }));
  const kept = defaults?.filter(({ commandName }) => KEPT_COMMANDS.includes(commandName)) ?? [];
  customizationService.setCustomizations({ 'ohif.hotkeyBindings': { $set: [...own, ...kept] } });
}
