// Every use of Cornerstone's and OHIF's internals. Each checks its target first; where that is
// missing, only its own feature is turned off, and the user is told.
import { IDENTITY, invert, transformPoint, type Affine } from '../../src/geometry/affine';
import type { Volume } from '../../src/geometry/grid';
import type { Vec3 } from '../../src/geometry/vector';
import { notify, type Host } from './host';

type Method = (...args: unknown[]) => unknown;
type Internals = Record<string, unknown>;

function hasMethods(host: Host, target: unknown, names: string[], consequence: string): boolean {
  if (names.every((name) => typeof (target as Internals | undefined)?.[name] === 'function'))
    return true;
  const message = `${consequence} Ask the administrator to update the plugin for this OHIF.`;
  notify(host, 'warning', 'This OHIF version differs from those tested', message);
  return false;
}

/**
 * Cornerstone does not turn a viewport's clipping planes when the camera turns about its own up axis
 * and focal point, as it does under fresh crosshairs. The old plane would show, foreshortened.
 */
export function rotateClippingWithCamera(
  host: Host,
  viewport: { element: HTMLElement; getCamera(): unknown },
  onMissing: () => void,
  signal: AbortSignal,
): void {
  const name = 'updateClippingPlanesForActors';
  if (!hasMethods(host, viewport, [name], 'Planes cannot be turned.')) return onMissing();
  function onCamera(event: Event): void {
    const { camera, previousCamera } = (event as CustomEvent).detail;
    if (`${camera.viewPlaneNormal}` === `${previousCamera?.viewPlaneNormal}`) return;
    ((viewport as unknown as Internals)[name] as Method).call(viewport, viewport.getCamera());
  }
  viewport.element.addEventListener(host.core.Enums.Events.CAMERA_MODIFIED, onCamera, { signal });
}

/**
 * The host scrolls a new stack viewport after a delay, and Cornerstone throws if we have replaced the
 * viewport by then. Without this timer there is nothing to cancel, and no feature to turn off.
 */
export function cancelDelayedScroll(viewport: object): void {
  const { debouncedTimeout } = viewport as Internals;
  if (typeof debouncedTimeout === 'number') clearTimeout(debouncedTimeout);
}

function withMethods(target: object, methods: Internals, run: () => void): void {
  const own = Object.getOwnPropertyDescriptors(target);
  Object.assign(target, methods);
  try {
    run();
  } finally {
    for (const name of Object.keys(methods)) {
      if (own[name]) Object.defineProperty(target, name, own[name]);
      else Reflect.deleteProperty(target, name);
    }
  }
}

/** The methods by which the live-wire reads a viewport's slice, answered from our own picture. */
function sliceMethods({ grid, voxels }: Volume<Float32Array>): Internals {
  const [width, height] = grid.size;
  const transformBy = (matrix: Affine) => (point: Vec3) => [...transformPoint(matrix, point)];
  return {
    getSliceViewInfo: () => ({
      width,
      height,
      sliceToIndexMatrix: IDENTITY,
      indexToSliceMatrix: IDENTITY,
    }),
    getImageData: () => ({
      imageData: {
        worldToIndex: transformBy(invert(grid.indexToWorld)),
        indexToWorld: transformBy(grid.indexToWorld),
      },
      voxelManager: { getSliceData: () => voxels },
    }),
  };
}

/**
 * A fraction of the plane's steepest gradient. A step along such an edge has half the usual cost.
 */
const SOFT_EDGE = 0.1;

/** The stock costs reward only the steepest edges, so on ultrasound the wire would run straight. */
function followSoftEdges(scissors: unknown): void {
  const { gradMagnitude, laplace } = (scissors ?? {}) as Record<string, Float32Array | undefined>;
  gradMagnitude?.set(gradMagnitude.map((cost) => SOFT_EDGE / (SOFT_EDGE + 1 - cost)));
  laplace?.fill(0);
}

/**
 * Lets the live-wire work on a smoothed image of any plane; unpatched, it refuses oblique planes.
 * False if it cannot be patched.
 */
export function patchLivewire(
  host: Host,
  livewire: Internals | undefined,
  sliceImageOf: (viewportId: string) => Volume<Float32Array>,
): boolean {
  const names = ['setupBaseEditData', 'cancel'];
  if (!hasMethods(host, livewire, names, 'Tracing is turned off.') || !livewire) return false;
  const setUp = (livewire.setupBaseEditData as Method).bind(livewire);
  livewire.setupBaseEditData = (point: Vec3, element: HTMLDivElement, ...more: unknown[]) => {
    const viewport = host.core.getEnabledElement(element)?.viewport;
    if (!viewport) return;
    const methods = sliceMethods(sliceImageOf(viewport.id));
    withMethods(viewport, methods, () => setUp(point, element, ...more));
    [livewire.scissors, livewire.scissorsNext].forEach(followSoftEdges);
  };
  return true;
}

/**
 * The tool's `cancel` acts on one viewport, and only while drawing. Any may hold the open contour.
 */
export function cancelLivewire(livewire: Internals, elements: readonly HTMLElement[]): void {
  for (const element of livewire.editData ? elements : []) {
    livewire.isDrawing = true;
    (livewire.cancel as Method)(element);
  }
}

export interface I18n {
  t(key: string, options: object): string;
  addResourceBundle(language: string, namespace: string, resources: object): void;
}

interface Fiber {
  readonly return?: Fiber;
  readonly memoizedProps?: { readonly i18n?: Partial<I18n> };
}

/**
 * OHIF does not publish its i18next, so it is read from the React provider above one of its elements.
 * Without it the panel stays in English.
 */
export function findI18n(element: Element | null): I18n | undefined {
  const entries = Object.entries(element ?? {});
  let fiber = entries.find(([key]) => key.startsWith('__reactFiber$'))?.[1] as Fiber | undefined;
  for (; fiber; fiber = fiber.return) {
    const i18n = fiber.memoizedProps?.i18n;
    if (i18n?.t && i18n.addResourceBundle) return i18n as I18n;
  }
  return undefined;
}

/**
 * Cornerstone's prefetcher adds a listener for each stack viewport, and never removes it. That would
 * keep the viewport, with its picture and the panes around it, for the life of the page.
 */
export function dropPrefetchListeners({ core, closed }: Host): void {
  const type = core.Enums.Events.IMAGE_CACHE_IMAGE_REMOVED;
  const { listeners } = core.eventTarget as unknown as { listeners?: Record<string, Method[]> };
  const before = new Set(listeners?.[type]);
  closed.addEventListener('abort', () => {
    for (const listener of listeners?.[type]?.filter((each) => !before.has(each)) ?? [])
      core.eventTarget.removeEventListener(type, listener);
  });
}
