import type { Types } from '@cornerstonejs/core';
import { fromColumns, withUnitNormal, type Affine } from '../../src/geometry/affine';
import { add, cross, distance, scale, subtract, type Vec3 } from '../../src/geometry/vector';
import { normalOf, type Plane } from '../../src/sweep/planes';
import { FIXED_VIEWS, PLANE_VIEWS } from '../ids';
import { onCornerstoneEvent, type Host } from './host';
import { cancelDelayedScroll, rotateClippingWithCamera } from './patches';

/** What a viewport shows, in world coordinates. */
export interface Camera {
  readonly plane: Plane;
  readonly heightMm: number;
}

/** The values that are drawn black and white. */
export interface GreyWindow {
  readonly lower: number;
  readonly upper: number;
}

export interface Slab {
  readonly projection: 'maximum' | 'minimum' | 'mean';
  readonly thicknessMm: number;
}

/** A volume or stack viewport. Each has only the members of its own kind. */
type CornerstoneViewport = Types.IVolumeViewport &
  Pick<Types.IStackViewport, 'getCurrentImageIdIndex'>;

/** In a parallel projection any distance does, so long as the camera is outside the body. */
const CAMERA_DISTANCE_MM = 1000;
/** The host works in single precision, so a pixel's size is measured over this many. */
const BASE_PIXELS = 1000;

const EVENTS = {
  camera: ['CAMERA_MODIFIED', 'CAMERA_RESET'],
  window: ['VOI_MODIFIED'],
  rendered: ['IMAGE_RENDERED'],
  frame: ['STACK_NEW_IMAGE'],
} as const;

/**
 * Wraps one of the host's viewports, which the host recreates after a change of layout or images.
 */
export class Viewport {
  constructor(
    private readonly host: Host,
    private readonly inner: CornerstoneViewport,
    /** Aborts when the host has removed it. */
    readonly removed: AbortSignal,
  ) {}

  get id(): string {
    return this.inner.id;
  }

  get element(): HTMLDivElement {
    return this.inner.element;
  }

  get hasImage(): boolean {
    return this.inner.getActors().length > 0;
  }

  /** False while the host has yet to size its canvas after a change of layout. */
  get hasArea(): boolean {
    const { clientWidth, clientHeight } = this.element;
    const [from, to] = [0, BASE_PIXELS].map((x): Vec3 => [...this.inner.canvasToWorld([x, x])]);
    const spanMm = distance(from, to);
    return clientWidth > 0 && clientHeight > 0 && spanMm > 0 && spanMm < Infinity;
  }

  on(kind: keyof typeof EVENTS, listener: () => void): void {
    for (const name of EVENTS[kind]) {
      const event = this.host.core.Enums.Events[name];
      this.element.addEventListener(event, listener, { signal: this.removed });
    }
  }

  camera(): Camera {
    const { focalPoint, viewUp, viewPlaneNormal, parallelScale } =
      this.inner.getCamera() as Required<Types.ICamera>;
    const right = cross(viewUp, viewPlaneNormal);
    return {
      plane: { centreMm: [...focalPoint], right, down: cross(right, viewPlaneNormal) },
      heightMm: 2 * parallelScale,
    };
  }

  setCamera({ plane, heightMm }: Camera): void {
    const toViewer = scale(normalOf(plane), -1);
    this.inner.setCamera({
      focalPoint: [...plane.centreMm],
      position: [...add(plane.centreMm, scale(toViewer, CAMERA_DISTANCE_MM))],
      viewPlaneNormal: [...toViewer],
      viewUp: [...scale(plane.down, -1)],
      parallelScale: heightMm / 2,
    });
    this.inner.render();
  }

  resetCamera(): void {
    this.inner.resetCamera();
    this.inner.render();
  }

  /** From CSS pixels within the viewport, and millimetres off its plane. */
  screenToWorld(): Affine {
    const at = (x: number, y: number): Vec3 => [...this.inner.canvasToWorld([x, y])] as const;
    const origin = at(0, 0);
    const [right, down] = [at(BASE_PIXELS, 0), at(0, BASE_PIXELS)].map((point) =>
      scale(subtract(point, origin), 1 / BASE_PIXELS),
    );
    return withUnitNormal(fromColumns(right, down, [0, 0, 0], origin));
  }

  window(): GreyWindow | undefined {
    return this.inner.getProperties()?.voiRange;
  }

  setWindow(voiRange: GreyWindow): void {
    this.inner.setProperties({ voiRange: { ...voiRange } });
    this.inner.render();
  }

  setSlab(slab: Slab | undefined): void {
    const { BlendModes } = this.host.core.Enums;
    const modes = {
      maximum: BlendModes.MAXIMUM_INTENSITY_BLEND,
      minimum: BlendModes.MINIMUM_INTENSITY_BLEND,
      mean: BlendModes.AVERAGE_INTENSITY_BLEND,
    };
    this.inner.setBlendMode(slab ? modes[slab.projection] : BlendModes.COMPOSITE);
    // Cornerstone goes this far to either side of the plane.
    if (slab) this.inner.setSlabThickness(slab.thicknessMm / 2);
    else this.inner.resetSlabThickness();
    // It has announced the slice before noting the thickness, and so counted by the last one.
    this.setCamera(this.camera());
    // Hides the host's slice counter, which is wrong for a slab.
    this.element.toggleAttribute('data-slab', slab !== undefined);
  }

  /** For a volume rendering: one preset for each of its volumes, in their order. */
  setPresets(presets: readonly Types.ViewportPreset[]): void {
    this.inner.getActors().forEach(({ actor }, n) => {
      if (presets[n]) this.host.core.utilities.applyPreset(actor as Types.VolumeActor, presets[n]);
    });
    this.inner.render();
  }

  frameIndex(): number {
    return this.inner.getCurrentImageIdIndex();
  }

  showFrame(imageIndex: number): void {
    // Not debounced, so that `frameIndex` is right at once.
    void this.host.core.utilities.jumpToSlice(this.element, { imageIndex, debounceLoading: false });
  }

  activate(): void {
    this.host.services.viewportGridService.setActiveViewportId(this.id);
  }

  /** A canvas over the host's picture and our earlier layers, and under its tools' drawings. */
  addLayer(className: string): HTMLCanvasElement {
    const canvas = Object.assign(document.createElement('canvas'), { className, hidden: true });
    const { parentElement } = this.inner.canvas;
    parentElement?.insertBefore(canvas, parentElement.querySelector('svg'));
    this.removed.addEventListener('abort', () => canvas.remove());
    return canvas;
  }
}

export type RenderingPreset = Types.ViewportPreset;

/** The viewports on screen. */
export interface Viewports {
  get(id: string): Viewport | undefined;
  /** Those of the ids that are on screen, in that order. */
  list(ids: readonly string[]): Viewport[];
  active(): Viewport | undefined;
  /** Calls `attach` for each of these viewports that the host makes from now on. */
  onCreated(ids: readonly string[], attach: (viewport: Viewport) => void): void;
}

function lockRotation({ tools }: Host, viewportId: string): void {
  const crosshairs = tools.ToolGroupManager.getToolGroupForViewport(viewportId);
  crosshairs?.setToolConfiguration('Crosshairs', {
    getReferenceLineDraggableRotatable: () => false,
  });
}

export function watchViewports(host: Host): Viewports {
  const { core, services, closed } = host;
  const live = new Map<string, { viewport: Viewport; lifetime: AbortController }>();
  const listeners: [readonly string[], (viewport: Viewport) => void][] = [];

  function remove({ viewportId }: { viewportId: string }): void {
    live.get(viewportId)?.lifetime.abort();
    live.delete(viewportId);
  }
  function add({ viewportId }: { viewportId: string }): void {
    const inner = core.getEnabledElementByViewportId(viewportId)?.viewport as
      CornerstoneViewport | undefined;
    if (!inner) return;
    remove({ viewportId });
    const lifetime = new AbortController();
    const viewport = new Viewport(host, inner, lifetime.signal);
    live.set(viewportId, { viewport, lifetime });
    lifetime.signal.addEventListener('abort', () => cancelDelayedScroll(inner));
    if ([...PLANE_VIEWS, ...FIXED_VIEWS].includes(viewportId)) {
      const onMissing = (): unknown => setTimeout(() => lockRotation(host, viewportId));
      rotateClippingWithCamera(host, inner, onMissing, lifetime.signal);
    }
    for (const [ids, attach] of listeners) if (ids.includes(viewportId)) attach(viewport);
  }
  onCornerstoneEvent(host, core.Enums.Events.ELEMENT_ENABLED, add);
  onCornerstoneEvent(host, core.Enums.Events.ELEMENT_DISABLED, remove);
  closed.addEventListener('abort', () => live.forEach((_, viewportId) => remove({ viewportId })));

  const get = (id: string): Viewport | undefined => live.get(id)?.viewport;
  return {
    get,
    list: (ids) => ids.flatMap((id) => get(id) ?? []),
    active: () => get(services.viewportGridService.getState().activeViewportId ?? ''),
    onCreated: (ids, attach) => void listeners.push([ids, attach]),
  };
}
