// Which of the host's tools has the left mouse button.
import { TOOL_GROUPS } from '../ids';
import { onCornerstoneEvent, type Host } from './host';
import { toolCommand } from './tools';

export function chooseHostTool(host: Host, toolName: string): void {
  const { commandName, commandOptions } = toolCommand(toolName);
  host.runCommand(commandName, commandOptions);
  host.services.toolbarService.refreshToolbarState({
    viewportId: host.services.viewportGridService.getState().activeViewportId,
  });
}

/** Calls `listener` with each tool that becomes active in the ultrasound's planes. */
export function onHostTool(host: Host, listener: (toolName: string) => void): void {
  type Detail = { toolGroupId: string; toolName: string };
  onCornerstoneEvent(host, host.tools.Enums.Events.TOOL_ACTIVATED, (detail: Detail) => {
    if (detail.toolGroupId === TOOL_GROUPS.planes) listener(detail.toolName);
  });
}

export function setHostToolIn({ tools }: Host, groupId: string, toolName: string): void {
  const group = tools.ToolGroupManager.getToolGroup(groupId);
  const previous = group?.getActivePrimaryMouseButtonTool();
  if (previous === toolName) return;
  if (previous) group?.setToolPassive(previous);
  const bindings = [{ mouseButton: tools.Enums.MouseBindings.Primary }];
  group?.setToolActive(toolName, { bindings });
}

/** Puts the crosshairs where the group's three planes meet. */
export function refreshCrosshairs({ tools }: Host, groupId: string): void {
  const group = tools.ToolGroupManager.getToolGroup(groupId);
  if (group?.getViewportIds().length !== 3) return;
  if (group.getActivePrimaryMouseButtonTool() === 'Crosshairs')
    group.getToolInstance('Crosshairs').computeToolCenter();
}
