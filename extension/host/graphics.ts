import type { Types } from '@cornerstonejs/core';
import { onCornerstoneEvent, type Host } from './host';

export interface DisplayLimits {
  /** Of a 3D texture, in voxels. */
  readonly longestSide: number;
  /** For the volumes of one reconstruction. */
  readonly mostBytes: number;
}

/** What nearly every card has. */
const USUAL_SIDE = 2048;
/** Only Chromium tells the memory, and never more than 8 GiB that we would rely on. */
const USUAL_MEMORY_GIB = 4;
const MOST_MEMORY_GIB = 8;
const SHARE_OF_MEMORY = 1 / 16;

let limits: DisplayLimits | undefined;

export function displayLimits(memoryLimitMb?: number): DisplayLimits {
  limits ??= askBrowser();
  return memoryLimitMb ? { ...limits, mostBytes: 1e6 * memoryLimitMb } : limits;
}

function askBrowser(): DisplayLimits {
  const gl = document.createElement('canvas').getContext('webgl2');
  const longestSide = gl?.getParameter(gl.MAX_3D_TEXTURE_SIZE) ?? USUAL_SIDE;
  gl?.getExtension('WEBGL_lose_context')?.loseContext();
  const { deviceMemory = USUAL_MEMORY_GIB } = navigator as { deviceMemory?: number };
  return {
    longestSide,
    mostBytes: SHARE_OF_MEMORY * Math.min(deviceMemory, MOST_MEMORY_GIB) * 2 ** 30,
  };
}

/** As after a driver's reset. The views would turn black, or keep an old picture, and say nothing. */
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

/** Call while no view is on screen. The host makes new contexts and textures for the next one. */
export function dropGraphics({ core, services }: Host): void {
  services.cornerstoneViewportService.getRenderingEngine().destroy();
  for (const { volumeId } of core.cache.getVolumes()) core.cache.removeVolumeLoadObject(volumeId);
}
