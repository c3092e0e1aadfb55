// The recorded frames in the fourth view: they follow the crosshairs, or play.
import { nearestFrame } from '../../src/sweep/planes';
import type { Sweep } from '../../src/sweep/sweep';
import { VIEWS } from '../ids';
import { changeDisplay } from '../state/actions/display';
import { watch } from '../state/session';
import type { ViewportContext } from './context';
import { clamp } from '../../src/common/statistics';

const DEFAULT_FRAMES_PER_SECOND = 20;

function framesPerSecond([{ frames }]: readonly Sweep[]): number {
  const seconds = (frames[frames.length - 1].timeS ?? NaN) - (frames[0].timeS ?? NaN);
  return seconds > 0 ? clamp((frames.length - 1) / seconds, 5, 60) : DEFAULT_FRAMES_PER_SECOND;
}

export function linkFrames(context: ViewportContext): void {
  context.viewports.onCreated([VIEWS.frames], (viewport) => {
    const { removed } = viewport;
    watch(
      context,
      ({ display }) => [display.crosshairsMm, display.viewportsReady],
      ({ ultrasound, display: { crosshairsMm, viewportsReady, isPlaying } }) => {
        if (!viewportsReady || !crosshairsMm || isPlaying || !ultrasound?.sweeps.length) return;
        viewport.showFrame(nearestFrame(ultrasound.sweeps, crosshairsMm).position);
        changeDisplay(context, { frameIndex: viewport.frameIndex() });
      },
      removed,
    );
    watch(
      context,
      ({ display }) => [display.isPlaying && display.viewportsReady],
      ({ ultrasound, display }) => {
        const isPlaying = display.isPlaying && display.viewportsReady && ultrasound?.sweeps.length;
        viewport.play(isPlaying ? framesPerSecond(ultrasound.sweeps) : undefined);
      },
      removed,
    );
    viewport.on('frame', () => changeDisplay(context, { frameIndex: viewport.frameIndex() }));
    removed.addEventListener('abort', () => {
      viewport.play(undefined);
      changeDisplay(context, { frameIndex: undefined });
    });
  });
}
