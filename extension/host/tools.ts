// The host's own tools and toolbar. This file loads at the viewer's start-up.
import { CALIPER_TOOLS, COMMANDS, PLANE_COLOURS, TOOL_GROUPS, type ActionName } from '../ids';
import { commonUtilities } from './host';
import type { Managers } from './ohif';

export type ToolbarButton = {
  readonly label: string;
  readonly tooltip: string;
  /** One of the host's icons. */
  readonly icon: string;
} & ({ readonly tool: string } | { readonly action: ActionName });

/** One choice of tool holds in every viewport that has the tool. */
export const toolCommand = (toolName: string): { commandName: string; commandOptions: object } => ({
  commandName: 'setToolActiveToolbar',
  commandOptions: { toolName, toolGroupIds: Object.values(TOOL_GROUPS) },
});

const WITH_CROSSHAIRS = [TOOL_GROUPS.planes, TOOL_GROUPS.fixed];

function addToolGroups(managers: Managers): void {
  const { cornerstoneTools } = commonUtilities(managers).getCornerstoneLibraries();
  const { Primary, Secondary, Auxiliary, Wheel } = cornerstoneTools.Enums.MouseBindings;
  const bound = (toolName: string, mouseButton: number, configuration?: object): object => ({
    toolName,
    bindings: [{ mouseButton }],
    configuration,
  });
  const askForText = (callback: unknown, data?: unknown): unknown =>
    managers.commandsManager.runCommand('arrowTextCallback', { callback, data });
  const arrow = {
    getTextCallback: (callback: unknown) => askForText(callback),
    changeTextCallback: (data: unknown, _event: unknown, callback: unknown) =>
      askForText(callback, data),
  };
  const calipers = CALIPER_TOOLS.map((toolName) => ({
    toolName,
    configuration: toolName === 'ArrowAnnotate' ? arrow : undefined,
  }));
  const addGroup = (id: string, active: object[], passive: object[]): void =>
    managers.servicesManager.services.toolGroupService.createToolGroupAndAddTools(id, {
      active: [...active, bound('Zoom', Secondary), bound('Pan', Auxiliary)],
      passive,
    });
  const scroll = bound('StackScroll', Wheel);
  const commonTools = [{ toolName: 'WindowLevel' }, ...calipers];

  for (const id of WITH_CROSSHAIRS) {
    const crosshairs = bound('Crosshairs', Primary, {
      getReferenceLineColor: (viewportId: string) => PLANE_COLOURS[viewportId],
      getReferenceLineSlabThicknessControlsOn: () => false,
      // Passive crosshairs would take a drag that starts on one of their lines.
      disableOnPassive: true,
    });
    addGroup(id, [crosshairs, scroll], commonTools);
  }
  // An ellipse here would report the grey levels of the hidden fixed image.
  const geometric = calipers.filter(({ toolName }) => toolName !== 'EllipticalROI');
  addGroup(TOOL_GROUPS.beside, [scroll], geometric);
  addGroup(TOOL_GROUPS.single, [bound('WindowLevel', Primary), scroll], calipers);
  addGroup(TOOL_GROUPS.reslice, [], commonTools);
  addGroup(TOOL_GROUPS.rendering, [bound('TrackballRotate', Primary)], []);
}

/** Destroying their tool group leaves the crosshairs' listeners and handles, which keep every viewport. */
export function removeCrosshairs(managers: Managers): void {
  const { cornerstoneTools } = commonUtilities(managers).getCornerstoneLibraries();
  const { ToolGroupManager, annotation } = cornerstoneTools;
  for (const id of WITH_CROSSHAIRS)
    ToolGroupManager.getToolGroup(id)?.setToolDisabled('Crosshairs');
  for (const { metadata, annotationUID } of annotation.state.getAllAnnotations())
    if (metadata?.toolName === 'Crosshairs')
      annotation.state.removeAnnotation(annotationUID as string);
}

export function addTools(managers: Managers, buttons: readonly ToolbarButton[]): void {
  addToolGroups(managers);
  const { toolbarService } = managers.servicesManager.services;
  const { ToolGroupManager } = commonUtilities(managers).getCornerstoneLibraries().cornerstoneTools;
  // The host would evaluate the active viewport, and disable the tools that it lacks.
  function stateOf(toolName: string): object {
    const planes = ToolGroupManager.getToolGroup(TOOL_GROUPS.planes);
    return { disabled: false, isActive: planes?.getActivePrimaryMouseButtonTool() === toolName };
  }
  const entries = buttons.map(({ label, tooltip, icon, ...target }) => ({
    id: 'tool' in target ? target.tool : target.action,
    uiType: 'ohif.toolButton',
    props: {
      label,
      tooltip,
      icon,
      ...('tool' in target
        ? { evaluate: () => stateOf(target.tool), commands: toolCommand(target.tool) }
        : {
            evaluate: 'evaluate.action',
            commands: { commandName: COMMANDS.action, commandOptions: target },
          }),
    },
  }));
  toolbarService.register(entries);
  toolbarService.updateSection(
    'primary',
    entries.map(({ id }) => id),
  );
}
