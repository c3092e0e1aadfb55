import type { Host } from './host';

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
  { toolbarService }: Host['services'],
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

export function addActionButton(
  { services: { toolbarService }, closed }: Host,
  { id, run, ...looks }: Omit<ToolButton, 'tool'> & { readonly id: string; run(): void },
): void {
  // The host keeps its buttons after we leave, and through `run` would keep all the pixels.
  let action: typeof run | undefined = run;
  closed.addEventListener('abort', () => (action = undefined));
  const props = { ...looks, evaluate: 'evaluate.action', commands: () => action?.() };
  toolbarService.register([{ id, uiType: 'ohif.toolButton', props }]);
  toolbarService.updateSection('primary', [id]);
}
