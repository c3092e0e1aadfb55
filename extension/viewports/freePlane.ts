// The fourth view's free plane: its presets, and the tool that tilts, turns and slides it.
import { invert, rotation, transformPoint } from '../../src/geometry/affine';
import { add, scale, type Vec3 } from '../../src/geometry/vector';
import { middleMm, normalOf, presetPlane, slideThrough } from '../../src/sweep/planes';
import { transformPlane, type Plane } from '../../src/sweep/planes';
import { onHostTool, setHostToolIn } from '../host/activeTool';
import { addPlaneTool, PLANE_TOOL } from '../host/planeTool';
import type { Camera } from '../host/viewport';
import { TOOL_GROUPS, VIEWS } from '../ids';
import { changeDisplay } from '../state/actions/display';
import { watch } from '../state/session';
import type { State } from '../state/state';
import { fitCamera, fitTargetOfUltrasound } from './cameras';
import type { ViewportContext } from './context';

const TILT_DEG_PER_PIXEL = 0.25;
/** Of the viewport's height, as drawn by viewports.css. */
const RING_RADIUS = 0.4;
/** Of the viewport's height, for one notch of the wheel, so that zooming in gives finer steps. */
const SLIDE_STEP = 1 / 200;

type Point = readonly number[];

/** As if the drag rolled a ball with the plane through it. */
function tilt(plane: Plane, [x, y]: Point, pivotMm: Vec3): Plane {
  if (x === 0 && y === 0) return plane;
  const axis = add(scale(plane.right, y), scale(plane.down, -x));
  return transformPlane(rotation(axis, TILT_DEG_PER_PIXEL * Math.hypot(x, y), pivotMm), plane);
}

/** So that the picture follows the mouse around the viewport's centre. */
function turn(plane: Plane, from: Point, to: Point): Plane {
  const angleDeg = ((Math.atan2(from[1], from[0]) - Math.atan2(to[1], to[0])) * 180) / Math.PI;
  return transformPlane(rotation(normalOf(plane), angleDeg, plane.centreMm), plane);
}

function pivotOf({ ultrasound, display }: State): Vec3 {
  if (!ultrasound) return [0, 0, 0];
  const pointMm = display.crosshairsMm ?? middleMm(ultrasound.sweeps);
  return transformPoint(ultrasound.referenceToWorld, pointMm);
}

function addGestures(context: ViewportContext): void {
  const { host, store, viewports } = context;
  function move(change: (camera: Camera, width: number, height: number) => Plane): void {
    const viewport = viewports.get(VIEWS.reslice);
    if (!viewport) return;
    const [camera, { clientWidth, clientHeight }] = [viewport.camera(), viewport.element];
    changeDisplay(context, { reslicePreset: undefined });
    viewport.setCamera({ ...camera, plane: change(camera, clientWidth, clientHeight) });
  }
  addPlaneTool(host, {
    onDrag: (...points) =>
      move(({ plane }, width, height) => {
        const [start, from, to] = points.map(([x, y]) => [x - width / 2, y - height / 2]);
        if (Math.hypot(...start) > RING_RADIUS * height) return turn(plane, from, to);
        const pivot = slideThrough(
          { ...plane, centreMm: pivotOf(store.getState()) },
          plane.centreMm,
        );
        return tilt(plane, [to[0] - from[0], to[1] - from[1]], pivot.centreMm);
      }),
    onWheel: (notches) =>
      move(({ plane, heightMm }) => {
        const step = scale(normalOf(plane), notches * SLIDE_STEP * heightMm);
        return { ...plane, centreMm: add(plane.centreMm, step) };
      }),
  });
  // Choosing the crosshairs activates each other tool group's own navigation tool.
  let movesPlanes = true;
  onHostTool(host, (toolName) => {
    movesPlanes = toolName === 'Crosshairs';
    if (!movesPlanes) return;
    setHostToolIn(host, TOOL_GROUPS.reslice, PLANE_TOOL);
    setHostToolIn(host, TOOL_GROUPS.rendering, 'TrackballRotate');
    setHostToolIn(host, TOOL_GROUPS.single, 'WindowLevel');
  });
  viewports.onCreated([VIEWS.reslice], ({ element, removed: signal }) => {
    const showRing = (): boolean => element.classList.toggle('fus-moves-plane', movesPlanes);
    element.addEventListener('pointerenter', showRing, { signal });
  });
}

export function controlFreePlane(context: ViewportContext): void {
  const { store, viewports } = context;
  addGestures(context);
  viewports.onCreated([VIEWS.reslice], (viewport) => {
    let camera: Camera | undefined;
    let fittedFor: readonly unknown[] = [];

    function place(state: State): void {
      const { ultrasound, display } = state;
      const { reslicePreset: preset, focus } = display;
      if (!display.viewportsReady || !ultrasound?.sweeps.length) return;
      const { sweeps, referenceToWorld } = ultrasound;
      const mustFit =
        !camera ||
        (preset && fittedFor[0] !== preset) ||
        (fittedFor[1] !== focus && !focus.pointMm);
      fittedFor = [preset, focus];
      if (camera && !mustFit && preset !== 'frame')
        return viewport.setCamera({ ...camera, plane: slideThrough(camera.plane, pivotOf(state)) });
      const pointMm = display.crosshairsMm ?? middleMm(sweeps);
      const plane = transformPlane(
        referenceToWorld,
        presetPlane(preset ?? 'along', sweeps, pointMm),
      );
      const subject = fitTargetOfUltrasound(ultrasound, referenceToWorld);
      viewport.setCamera(
        camera && !mustFit ? { ...camera, plane } : fitCamera(viewport, plane, subject),
      );
    }

    viewport.on('camera', () => {
      const { ultrasound, display } = store.getState();
      if (!display.viewportsReady || !ultrasound) return;
      camera = viewport.camera();
      // A manual move clears the preset, so choosing the same preset again must refit the plane.
      fittedFor = [display.reslicePreset && fittedFor[0], fittedFor[1]];
      const reslicePlane = transformPlane(invert(ultrasound.referenceToWorld), camera.plane);
      changeDisplay(context, { reslicePlane });
    });
    const select = ({ display }: State): unknown[] => [
      display.crosshairsMm,
      display.viewportsReady,
      display.focus,
    ];
    watch(context, select, place, viewport.removed);
    watch(
      context,
      ({ display }) => [display.reslicePreset],
      (state) => state.display.reslicePreset && place(state),
      viewport.removed,
    );
    viewport.removed.addEventListener('abort', () =>
      changeDisplay(context, { reslicePlane: undefined }),
    );
  });
}
