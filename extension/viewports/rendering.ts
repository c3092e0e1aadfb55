// Cornerstone's volume rendering, in the fourth view.
import { compose, rotation } from '../../src/geometry/affine';
import { transformPlane } from '../../src/sweep/planes';
import type { Camera, GreyWindow, RenderingPreset } from '../host/viewport';
import { VIEWS } from '../ids';
import { usWindowOf } from '../state/derived';
import type { Display } from '../state/display';
import { watch } from '../state/session';
import { fitCamera, fitTargetOfUltrasound } from './cameras';
import type { ViewportContext } from './context';
import { SWEEP_PLANES } from './orientation';

/** Each stop is a fraction of the window, the opacity per millimetre, red, green and blue. */
type Stops = readonly (readonly number[])[];

const STOPS: Record<Display['renderingPreset'] | 'flow' | 'hidden', Stops> = {
  'Soft tissue': [
    [0, 0, 0, 0, 0],
    [0.12, 0, 0.35, 0.16, 0.1],
    [0.45, 0.025, 0.85, 0.55, 0.36],
    [1, 0.35, 1, 0.96, 0.85],
  ],
  Bone: [
    [0, 0, 0, 0, 0],
    [0.55, 0, 0.6, 0.5, 0.4],
    [0.8, 0.5, 0.95, 0.9, 0.8],
    [1, 0.9, 1, 1, 0.95],
  ],
  flow: [
    [0, 0, 0.6, 0, 0],
    [0.1, 0, 0.7, 0.05, 0],
    [0.3, 0.6, 0.95, 0.2, 0.05],
    [1, 0.9, 1, 0.85, 0.2],
  ],
  hidden: [
    [0, 0, 0, 0, 0],
    [1, 0, 0, 0, 0],
  ],
};

const ALL_LEVELS: GreyWindow = { lower: 0, upper: 255 };

function presetOf(name: keyof typeof STOPS, { lower, upper }: GreyWindow): RenderingPreset {
  // Empty voxels stay clear in any window.
  const levelOf = (fraction: number): number =>
    Math.max(1, lower) + fraction * (upper - Math.max(1, lower));
  const listed = (values: number[]): string => [values.length, ...values].join(' ');
  return {
    name,
    scalarOpacity: listed(
      STOPS[name].flatMap(([fraction, opacity]) => [levelOf(fraction), opacity]),
    ),
    colorTransfer: listed(
      STOPS[name].flatMap(([fraction, , ...rgb]) => [levelOf(fraction), ...rgb]),
    ),
    gradientOpacity: '4 0 1 255 1',
    // Shading exaggerates speckle, but shows the shape of a bone.
    shade: name === 'Bone' ? '1' : '0',
    ambient: '0.35',
    diffuse: '0.75',
    specular: '0.1',
    specularPower: '10',
    interpolation: '1',
  };
}

/** Obliquely from above, so that the probe's path shows. */
const INITIAL_VIEW = transformPlane(
  compose(rotation([0, 0, 1], 35), rotation([1, 0, 0], -25)),
  SWEEP_PLANES[0],
);

export function controlRendering(context: ViewportContext): void {
  context.viewports.onCreated([VIEWS.rendering], (viewport) => {
    let camera: Camera | undefined;
    let focus = context.store.getState().display.focus;
    viewport.on('camera', () => {
      if (context.store.getState().display.viewportsReady) camera = viewport.camera();
    });
    watch(
      context,
      ({ display }) => [display.viewportsReady, display.focus],
      ({ ultrasound, display }) => {
        if (display.focus !== focus && !display.focus.pointMm) camera = undefined;
        focus = display.focus;
        if (!display.viewportsReady || !ultrasound) return;
        const subject = fitTargetOfUltrasound(ultrasound, ultrasound.referenceToWorld, 1.15);
        const plane = { ...INITIAL_VIEW, centreMm: subject.middleMm };
        viewport.setCamera(camera ?? fitCamera(viewport, plane, subject));
      },
      viewport.removed,
    );
    watch(
      context,
      (state) => {
        const { viewportsReady, renderingPreset, showsFlow } = state.display;
        return [viewportsReady, renderingPreset, showsFlow, usWindowOf(state)];
      },
      (state) => {
        const { viewportsReady, renderingPreset, showsFlow } = state.display;
        if (!viewportsReady) return;
        viewport.setPresets([
          presetOf(renderingPreset, usWindowOf(state) ?? ALL_LEVELS),
          presetOf(showsFlow ? 'flow' : 'hidden', ALL_LEVELS),
        ]);
      },
      viewport.removed,
    );
  });
}
