// The cameras of the two sets of three planes. The host resets them whenever it changes a viewport.
import {
  compose,
  IDENTITY,
  invert,
  transformPoint,
  transformVector,
  type Affine,
} from '../../src/geometry/affine';
import { cornersOfGrid } from '../../src/geometry/grid';
import { centroid } from '../../src/geometry/rigid';
import { distance, dot, type Vec3 } from '../../src/geometry/vector';
import { centreOf } from '../../src/register/extent';
import { fitPlane, middleMm, normalOf, transformPlane, type Plane } from '../../src/sweep/planes';
import { usToFixedOf } from '../../src/visit/align';
import { movingOf, type Ultrasound } from '../../src/visit/visit';
import { refreshCrosshairs } from '../host/activeTool';
import type { Camera, Viewport } from '../host/viewport';
import { BESIDE_VIEWS, FIXED_VIEWS, PLANE_VIEWS, TOOL_GROUPS } from '../ids';
import { changeDisplay } from '../state/actions/display';
import { cornersOf, layoutOf } from '../state/derived';
import type { Focus } from '../state/display';
import { watch } from '../state/session';
import type { State } from '../state/state';
import type { ViewportContext } from './context';
import {
  arePerpendicular,
  intersectionPoint,
  PATIENT_PLANES,
  planesThrough,
  orientLike,
  SWEEP_PLANES,
} from './orientation';

/** Cameras are single precision, so a pan alone moves the planes' meeting point by this much. */
const ROUNDING_MM = 0.01;

/** Points spread over a volume stop short of its edges. */
const SPREAD_MARGIN = 1.15;

type ImageName = 'ultrasound' | 'fixed';

/** What a set of planes is fitted to, in its world. */
export interface FitTarget {
  readonly cornersMm: readonly Vec3[];
  readonly middleMm: Vec3;
  readonly margin: number;
}

export function fitTargetOfUltrasound(
  ultrasound: Ultrasound,
  toWorld: Affine,
  margin = 1.08,
): FitTarget {
  const { sweeps } = ultrasound;
  const middle = sweeps.length > 0 ? middleMm(sweeps) : centreOf(movingOf(ultrasound));
  const cornersMm = cornersOf(ultrasound).map((point) => transformPoint(toWorld, point));
  return {
    cornersMm,
    middleMm: transformPoint(toWorld, middle),
    margin: sweeps.length > 0 ? margin : SPREAD_MARGIN * margin,
  };
}

/** The host would fit the volume's box, which can be far larger than the swept region. */
export function fitCamera({ element }: Viewport, unbounded: Plane, target: FitTarget): Camera {
  const { plane, widthMm, heightMm } = fitPlane(unbounded, target.cornersMm);
  const aspect = element.clientHeight / element.clientWidth || 1;
  return { plane, heightMm: target.margin * Math.max(heightMm, widthMm * aspect) };
}

interface PlaneSet {
  readonly image: ImageName;
  readonly ids: readonly string[];
  readonly groupId: string;
  fitTargetOf(state: State): FitTarget | undefined;
  initialPlanes(state: State, focus?: Focus): readonly Plane[];
  /** From an image's coordinates to this set's world. */
  toWorld(state: State, image: ImageName): Affine | undefined;
}

/** Whether a focus asks for one of the sweep's own planes, the way up that they start. */
function isUpright({ ultrasound }: State, focus?: Focus): boolean {
  if (!ultrasound || focus?.image !== 'ultrasound' || !focus.normal || !focus.up) return false;
  const [normal, up] = [focus.normal, focus.up].map((each) =>
    transformVector(ultrasound.referenceToWorld, each),
  );
  return SWEEP_PLANES.some(
    (plane) => Math.min(-dot(normalOf(plane), normal), -dot(plane.down, up)) > Math.SQRT1_2,
  );
}

const ULTRASOUND_SET: PlaneSet = {
  image: 'ultrasound',
  ids: PLANE_VIEWS,
  groupId: TOOL_GROUPS.planes,
  fitTargetOf: ({ ultrasound }) =>
    ultrasound && fitTargetOfUltrasound(ultrasound, ultrasound.referenceToWorld),
  // Once aligned, each plane is oriented like the patient's nearest standard plane. A measurement that
  // was drawn before that is shown as it was drawn.
  initialPlanes(state, focus) {
    if (isUpright(state, focus)) return SWEEP_PLANES;
    const toWorld = state.fixed?.modality === 'US' ? undefined : this.toWorld(state, 'fixed');
    return toWorld
      ? SWEEP_PLANES.map((each) => orientLike(each, PATIENT_PLANES, invert(toWorld)))
      : SWEEP_PLANES;
  },
  toWorld(state, image) {
    const [pose, usToFixed] = [state.ultrasound?.referenceToWorld, usToFixedOf(state)];
    return image === 'ultrasound' ? pose : pose && usToFixed && compose(pose, invert(usToFixed));
  },
};

const FIXED_SET: PlaneSet = {
  image: 'fixed',
  ids: FIXED_VIEWS,
  groupId: TOOL_GROUPS.fixed,
  fitTargetOf(state) {
    const [{ ultrasound, fixed }, usToFixed] = [state, usToFixedOf(state)];
    if (ultrasound && usToFixed && layoutOf(state) !== 'apart')
      return fitTargetOfUltrasound(ultrasound, usToFixed, 1.35);
    const cornersMm = fixed && cornersOfGrid(fixed.grid);
    return cornersMm && { cornersMm, middleMm: centroid(cornersMm), margin: 1.1 };
  },
  // An earlier ultrasound has a tracker's axes, so it is cut along the current ultrasound's planes.
  initialPlanes(state) {
    const toWorld = state.fixed?.modality === 'US' && ULTRASOUND_SET.toWorld(state, 'fixed');
    if (!toWorld) return PATIENT_PLANES;
    const turn = (vector: Vec3): Vec3 => transformVector(invert(toWorld), vector);
    return SWEEP_PLANES.map((each) => ({
      ...each,
      right: turn(each.right),
      down: turn(each.down),
    }));
  },
  toWorld: (state, image) => (image === 'fixed' ? IDENTITY : usToFixedOf(state)),
};

const aspectRatioOf = ({ element }: Viewport): string =>
  (element.clientWidth / element.clientHeight).toFixed(1);

function controlPlaneSet(context: ViewportContext, set: PlaneSet): void {
  const { host, store, viewports } = context;
  /** Undefined while the planes are due to be fitted. */
  let cameras: readonly Camera[] | undefined;
  let [aspectRatio, isSetting] = ['', false];
  let pendingFocus: Focus | undefined;

  function publish(): void {
    const state = store.getState();
    const onScreen = viewports.list(set.ids);
    if (isSetting || !state.display.viewportsReady || onScreen.length < 3) return;
    const now = onScreen.map((viewport) => viewport.camera());
    // The crosshairs turn the planes one after the other, so they are askew for a moment.
    if (!arePerpendicular(now.map(({ plane }) => plane))) return void setTimeout(followTurnedPlane);
    cameras = now;
    const centre = intersectionPoint(cameras.map(({ plane }) => plane));
    const drivesUltrasound = set.image === 'ultrasound' || layoutOf(state) !== 'apart';
    const toWorld = drivesUltrasound && set.toWorld(state, 'ultrasound');
    const hasMoved = (from: Vec3 | undefined, to: Vec3): boolean =>
      !from || distance(from, to) > ROUNDING_MM;
    const crosshairsMm = toWorld && transformPoint(invert(toWorld), centre);
    if (crosshairsMm && hasMoved(state.display.crosshairsMm, crosshairsMm))
      changeDisplay(context, { crosshairsMm });
    if (set.image === 'fixed' && hasMoved(state.display.fixedCrosshairsMm, centre))
      changeDisplay(context, { fixedCrosshairsMm: centre });
  }

  /**
   * The host's undo turns a single viewport to a caliper's plane, so turn the other two with it.
   */
  function followTurnedPlane(): void {
    const planes = viewports.list(set.ids).map((viewport) => viewport.camera().plane);
    const [before, toWorld] = [
      cameras?.map(({ plane }) => plane),
      set.toWorld(store.getState(), set.image),
    ];
    if (host.closed.aborted || !before || !toWorld || planes.length < 3 || arePerpendicular(planes))
      return;
    const turns = planes.map((plane, n) => distance(normalOf(plane), normalOf(before[n])));
    const turned = transformPlane(invert(toWorld), planes[turns.indexOf(Math.max(...turns))]);
    pendingFocus = { image: set.image, pointMm: turned.centreMm, normal: normalOf(turned) };
    apply();
  }

  function apply(): void {
    const state = store.getState();
    const [onScreen, target] = [viewports.list(set.ids), set.fitTargetOf(state)];
    if (!state.display.viewportsReady || onScreen.length < 3 || !target) return;
    const kept = cameras?.map(({ plane }) => plane);
    let planes = kept ?? planesThrough(set.initialPlanes(state, pendingFocus), target.middleMm);
    const toWorld =
      pendingFocus && pendingFocus.image !== 'both' && set.toWorld(state, pendingFocus.image);
    if (pendingFocus?.pointMm && toWorld) {
      const normal = pendingFocus.normal && transformVector(toWorld, pendingFocus.normal);
      planes = planesThrough(planes, transformPoint(toWorld, pendingFocus.pointMm), normal);
    }
    const heights = aspectRatio === aspectRatioOf(onScreen[0]) ? cameras : undefined;
    isSetting = true;
    planes.forEach((plane, n) => {
      const camera = heights ? { ...heights[n], plane } : fitCamera(onScreen[n], plane, target);
      onScreen[n].setCamera(camera);
    });
    [pendingFocus, aspectRatio, isSetting] = [undefined, aspectRatioOf(onScreen[0]), false];
    refreshCrosshairs(host, set.groupId);
    publish();
  }

  viewports.onCreated(set.ids, (viewport) => viewport.on('camera', publish));
  let focus = store.getState().display.focus;
  watch(
    context,
    ({ display }) => [display.focus, display.viewportsReady],
    ({ display }) => {
      if (display.focus !== focus) {
        focus = display.focus;
        if (focus.pointMm) pendingFocus = focus;
        else if (focus.image === 'both' || focus.image === set.image)
          cameras = pendingFocus = undefined;
      }
      apply();
    },
  );
  watch(context, (state) => [usToFixedOf(state)], publish);
}

/** Side by side, each plane of the ultrasound shares its camera with the fixed image's below it. */
function linkCameras({ store, viewports }: ViewportContext): void {
  let isCopying = false;
  FIXED_VIEWS.forEach((fixedId, n) =>
    viewports.onCreated([fixedId, BESIDE_VIEWS[n]], (from) =>
      from.on('camera', () => {
        const to = viewports.get(from.id === fixedId ? BESIDE_VIEWS[n] : fixedId);
        if (isCopying || !to || !store.getState().display.viewportsReady) return;
        isCopying = true;
        to.setCamera(from.camera());
        isCopying = false;
      }),
    ),
  );
}

export function controlCameras(context: ViewportContext): void {
  linkCameras(context);
  controlPlaneSet(context, ULTRASOUND_SET);
  controlPlaneSet(context, FIXED_SET);
}
