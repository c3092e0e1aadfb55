import type { Managers } from './ohif';

export interface ToolButton {
  /** Cornerstone's name for the tool. */
  readonly tool: string;
  readonly label: string;
  readonly tooltip: string;
  /** One of the host's icons. */
  readonly icon: string;
}

type Services = Managers['servicesManager']['services'];

/** Appends buttons that each put their tool on the left mouse button, in the views that have it. */
export function addToolButtons({ toolbarService }: Services, buttons: readonly ToolButton[]): void {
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
  { toolbarService }: Services,
  { id, run, ...looks }: Omit<ToolButton, 'tool'> & { readonly id: string; run(): void },
): void {
  const props = { ...looks, evaluate: 'evaluate.action', commands: run };
  toolbarService.register([{ id, uiType: 'ohif.toolButton', props }]);
  toolbarService.updateSection('primary', [id]);
}
