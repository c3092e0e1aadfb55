import type { Types } from '@cornerstonejs/core';
import type { VolumeLimits } from '../../src/reconstruct/reconstructToFit';
import { onCornerstoneEvent, type Host } from './host';

/** Nearly every graphics card supports this. */
const DEFAULT_TEXTURE_SIZE = 2048;
/** Only Chromium reports the device's memory, and we count on no more than 8 GiB of it. */
const DEFAULT_MEMORY_GIB = 4;
const MAX_MEMORY_GIB = 8;
const MEMORY_FRACTION = 1 / 16;

let limits: VolumeLimits | undefined;

export function displayLimits(memoryLimitMb?: number): VolumeLimits {
  limits ??= queryLimits();
  return memoryLimitMb ? { ...limits, maxBytes: 1e6 * memoryLimitMb } : limits;
}

function queryLimits(): VolumeLimits {
  const gl = document.createElement('canvas').getContext('webgl2');
  const maxTextureSize = gl?.getParameter(gl.MAX_3D_TEXTURE_SIZE) ?? DEFAULT_TEXTURE_SIZE;
  gl?.getExtension('WEBGL_lose_context')?.loseContext();
  const { deviceMemory = DEFAULT_MEMORY_GIB } = navigator as { deviceMemory?: number };
  return {
    maxTextureSize,
    maxBytes: MEMORY_FRACTION * Math.min(deviceMemory, MAX_MEMORY_GIB) * 2 ** 30,
  };
}

/**
 * Reports a lost WebGL context, as after a driver reset. The views would silently go black or
 * freeze.
 */
export function onGraphicsLost(host: Host, listener: () => void): void {
  const { core, closed } = host;
  onCornerstoneEvent(
    host,
    core.Enums.Events.ELEMENT_ENABLED,
    (detail: Types.EventTypes.ElementEnabledEventDetail) => {
      const engine = core.getRenderingEngine(detail.renderingEngineId);
      if (!engine || core.getShouldUseCPURendering()) return;
      const canvas: HTMLCanvasElement = engine
        .getOffscreenMultiRenderWindow(detail.viewportId)
        .getOpenGLRenderWindow()
        .getCanvas();
      const onLost = (): unknown => core.getRenderingEngine(engine.id) === engine && listener();
      canvas.addEventListener('webglcontextlost', onLost, { signal: closed });
    },
  );
}

/** The host would make its WebGL contexts only when the first picture is waiting for them. */
export function prepareGraphics({ services }: Host): void {
  services.cornerstoneViewportService.getRenderingEngine();
}

/** Call while no view is on screen. The host makes new contexts and textures for the next one. */
export function releaseGraphics({ core, services }: Host): void {
  services.cornerstoneViewportService.getRenderingEngine().destroy();
  for (const { volumeId } of core.cache.getVolumes()) core.cache.removeVolumeLoadObject(volumeId);
}
