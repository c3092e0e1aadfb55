import { commonUtilities } from '../extension/host/host';
import type { Managers } from '../extension/host/ohif';
import { addToolButtons, type ToolButton } from '../extension/host/toolbar';
import { PLANE_COLOURS, TOOL_GROUPS } from '../extension/ids';

const BUTTONS: readonly ToolButton[] = [
  {
    tool: 'Crosshairs',
    label: 'Crosshairs',
    tooltip: 'Move and turn the three planes',
    icon: 'tool-crosshair',
  },
  {
    tool: 'WindowLevel',
    label: 'Window level',
    tooltip: 'Change brightness and contrast',
    icon: 'tool-window-level',
  },
  { tool: 'Zoom', label: 'Zoom', tooltip: 'Also on the right mouse button', icon: 'tool-zoom' },
  { tool: 'Pan', label: 'Pan', tooltip: 'Also on the middle mouse button', icon: 'tool-move' },
  { tool: 'Length', label: 'Length', tooltip: 'Measure a distance', icon: 'tool-length' },
];

/** The host's own tools. Features add theirs when they start. */
export function addTools(managers: Managers): void {
  const { services } = managers.servicesManager;
  const { cornerstoneTools } = commonUtilities(managers).getCornerstoneLibraries();
  const { Primary, Secondary, Auxiliary, Wheel } = cornerstoneTools.Enums.MouseBindings;
  const bound = (toolName: string, mouseButton: number, configuration?: object): object => ({
    toolName,
    bindings: [{ mouseButton }],
    configuration,
  });
  const addGroup = (id: string, active: object[], passive: string[]): void =>
    services.toolGroupService.createToolGroupAndAddTools(id, {
      active: [...active, bound('Zoom', Secondary), bound('Pan', Auxiliary)],
      passive: [...passive, 'Length'].map((toolName) => ({ toolName })),
    });

  const crosshairs = (): object =>
    bound('Crosshairs', Primary, {
      getReferenceLineColor: (viewId: string) => PLANE_COLOURS[viewId],
      getReferenceLineSlabThicknessControlsOn: () => false,
    });
  for (const id of [TOOL_GROUPS.planes, TOOL_GROUPS.ct]) {
    addGroup(id, [crosshairs(), bound('StackScroll', Wheel)], ['WindowLevel']);
  }
  addGroup(TOOL_GROUPS.beside, [bound('StackScroll', Wheel)], []);
  addGroup(TOOL_GROUPS.single, [bound('WindowLevel', Primary), bound('StackScroll', Wheel)], []);
  addGroup(TOOL_GROUPS.reslice, [], ['WindowLevel']);

  addToolButtons(services, BUTTONS);
}
