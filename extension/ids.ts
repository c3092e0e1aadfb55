/** Names that the extension and the mode share. This file loads at the viewer's start-up. */
export const EXTENSION_ID = 'ohif-freehand-us';
export const PROTOCOL_ID = 'freehand-us';
export const ROUTE = 'freehand-us';
export const PANEL_ID = `${EXTENSION_ID}.panelModule.panel`;
export const STATUS_VIEWPORT_ID = `${EXTENSION_ID}.viewportModule.status`;

/** OHIF picks a view's component by the handler id of its display set. */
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
} as const;

/** OHIF's own parts expect a group named `default`. */
export const TOOL_GROUPS = {
  planes: 'mpr',
  reslice: 'reslice',
  single: 'default',
  ct: 'ct',
  beside: 'beside',
} as const;

/** Views whose id starts with `us-` show the ultrasound, in axes that are not the patient's. */
export const VIEWS = {
  across: 'us-across',
  along: 'us-along',
  skin: 'us-skin',
  frames: 'us-frames',
  reslice: 'us-reslice',
  series: 'other-series',
  status: 'status',
} as const;

export const PLANE_VIEWS = [VIEWS.across, VIEWS.along, VIEWS.skin] as const;

/** These hold the CT, in its own coordinates. The ultrasound is drawn over it. */
export const CT_VIEWS = ['ct-axial', 'ct-sagittal', 'ct-coronal'] as const;
/** The same planes, where the ultrasound hides the CT. */
export const BESIDE_VIEWS = ['beside-axial', 'beside-sagittal', 'beside-coronal'] as const;
export const CT_ORIENTATIONS = ['axial', 'sagittal', 'coronal'] as const;

/** The colour of each plane's name, and of its line in the other planes. */
export const PLANE_COLOURS: Readonly<Record<string, string>> = {
  [VIEWS.across]: '#ff8a80',
  [VIEWS.along]: '#ffd95a',
  [VIEWS.skin]: '#7fe08a',
  [CT_VIEWS[0]]: '#ff8a80',
  [CT_VIEWS[1]]: '#ffd95a',
  [CT_VIEWS[2]]: '#7fe08a',
};
