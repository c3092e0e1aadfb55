import type { Managers } from './ohif';

export interface ToolButton {
  /** Cornerstone's name for the tool. */
  readonly tool: string;
  readonly label: string;
  readonly tooltip: string;
  /** One of the host's icons. */
  readonly icon: string;
}

/** Appends buttons that each put their tool on the left mouse button, in the views that have it. */
export function addToolButtons(
  { toolbarService }: Managers['servicesManager']['services'],
  buttons: readonly ToolButton[],
): void {
  toolbarService.register(
    buttons.map(({ tool, ...props }) => ({
      id: tool,
      uiType: 'ohif.toolButton',
      props: {
        ...props,
        evaluate: 'evaluate.cornerstoneTool',
        commands: { commandName: 'setToolActiveToolbar', commandOptions: { toolGroupIds: [] } },
      },
    })),
  );
  toolbarService.updateSection(
    'primary',
    buttons.map(({ tool }) => tool),
  );
}
