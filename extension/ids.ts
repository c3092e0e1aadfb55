/** Names that the extension and the mode share. This file loads at the viewer's start-up. */
export const EXTENSION_ID = 'ohif-freehand-us';
export const PROTOCOL_ID = 'freehand-us';
export const ROUTE = 'freehand-us';
export const PANEL_ID = `${EXTENSION_ID}.panelModule.panel`;
export const STATUS_VIEWPORT_ID = `${EXTENSION_ID}.viewportModule.status`;

/** OHIF picks a viewport's component by the handler id of its display set. */
export const HANDLERS = {
  computed: `${EXTENSION_ID}.sopClassHandlerModule.computed`,
  results: `${EXTENSION_ID}.sopClassHandlerModule.results`,
  status: `${EXTENSION_ID}.sopClassHandlerModule.status`,
} as const;

/** Between the mode and the extension, and for tests. The public ones are in types/extension.d.ts. */
export const COMMANDS = {
  enter: 'enterFreehandUs',
  openStudy: 'openFreehandUsStudy',
  leave: 'leaveFreehandUs',
  getSession: 'getFreehandUsSession',
  action: 'runFreehandUsAction',
} as const;

/** What a toolbar button or a hotkey can ask for. */
export type ActionName =
  | 'viewTab'
  | 'alignTab'
  | 'measureTab'
  | 'saveTab'
  | 'outline'
  | 'save'
  | 'cine'
  | 'snapshot'
  | 'resetViews';

/** OHIF's own parts expect a group named `default`. */
export const TOOL_GROUPS = {
  planes: 'mpr',
  reslice: 'reslice',
  single: 'default',
  fixed: 'fixed',
  beside: 'beside',
  rendering: 'volume3d',
} as const;

export const CALIPER_TOOLS = [
  'Length',
  'Bidirectional',
  'Angle',
  'ArrowAnnotate',
  'EllipticalROI',
] as const;

/** Viewports whose id starts with `us-` show the ultrasound, in axes that are not the patient's. */
export const VIEWS = {
  across: 'us-across',
  along: 'us-along',
  skin: 'us-skin',
  frames: 'us-frames',
  reslice: 'us-reslice',
  rendering: 'us-3d',
  series: 'other-series',
  status: 'status',
} as const;

export const PLANE_VIEWS: readonly string[] = [VIEWS.across, VIEWS.along, VIEWS.skin];
export const ORIENTATIONS = ['axial', 'sagittal', 'coronal'] as const;
/** These hold the fixed image, in its own coordinates. The aligned ultrasound is drawn over it. */
export const FIXED_VIEWS: readonly string[] = ORIENTATIONS.map((name) => `fixed-${name}`);
/** The same planes, where the ultrasound hides the fixed image. */
export const BESIDE_VIEWS: readonly string[] = ORIENTATIONS.map((name) => `beside-${name}`);

const COLOURS = ['#ff8a80', '#ffd95a', '#7fe08a'];

export const FREE_PLANE_COLOUR = '#d2a8ff';

/** The colour of each plane's name, and of its line in the other planes. */
export const PLANE_COLOURS: Readonly<Record<string, string>> = Object.fromEntries([
  ...[PLANE_VIEWS, FIXED_VIEWS, BESIDE_VIEWS].flatMap((ids) =>
    ids.map((id, n) => [id, COLOURS[n]]),
  ),
  [VIEWS.reslice, FREE_PLANE_COLOUR],
]);
