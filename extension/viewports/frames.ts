// The recorded frames in the fourth view: they follow the crosshairs, or play.
import { clamp } from '../../src/common/statistics';
import { nearestFrame } from '../../src/sweep/planes';
import type { Sweep } from '../../src/sweep/sweep';
import { VIEWS } from '../ids';
import { changeDisplay } from '../state/actions/display';
import { watch } from '../state/session';
import type { State } from '../state/state';
import type { ViewportContext } from './context';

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
    // The host's own player stops any clip that it did not start, whenever it is drawn again.
    let timer: ReturnType<typeof setInterval> | undefined;
    function playOrStop({ ultrasound, display }: State): void {
      clearInterval(timer);
      const sweeps = ultrasound?.sweeps ?? [];
      if (!display.isPlaying || !display.viewportsReady || sweeps.length === 0) return;
      const count = sweeps.reduce((sum, { frames }) => sum + frames.length, 0);
      const step = (): void => viewport.showFrame((viewport.frameIndex() + 1) % count);
      timer = setInterval(step, 1000 / framesPerSecond(sweeps));
    }
    watch(
      context,
      ({ display }) => [display.isPlaying, display.viewportsReady],
      playOrStop,
      removed,
    );
    playOrStop(context.store.getState());
    viewport.on('frame', () => changeDisplay(context, { frameIndex: viewport.frameIndex() }));
    removed.addEventListener('abort', () => {
      clearInterval(timer);
      changeDisplay(context, { frameIndex: undefined });
    });
  });
  // Frames that are out of sight do not play.
  watch(
    context,
    ({ display }) => [display.enlargedId],
    ({ display: { enlargedId = VIEWS.frames } }) =>
      enlargedId !== VIEWS.frames && changeDisplay(context, { isPlaying: false }),
  );
}
