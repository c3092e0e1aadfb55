import { addStyles } from '../host/addStyles';
import { serveComputedImages } from '../host/computedImages';
import { OVERLAY_STYLES, showOrientationLetters } from '../host/overlays';
import { dropPrefetchListeners } from '../host/patches';
import { watchViewports } from '../host/viewport';
import { BESIDE_VIEWS, FIXED_VIEWS } from '../ids';
import type { Session } from '../state/session';
import { allowEnlarging, arrangePanes } from './arrange';
import { linkCalipers } from './calipers';
import { controlCameras } from './cameras';
import { showCaptions } from './captions';
import type { ViewportContext } from './context';
import { linkFrames } from './frames';
import { controlFreePlane } from './freePlane';
import { showMarks } from './marks';
import { showImageLayers } from './imageLayer';
import { controlRendering } from './rendering';
import { createOwnSeries } from './series';
import { connectTools } from './tools';
import css from './viewports.css';
import { syncWindows } from './windows';

/** Draws the state in the host's viewports, until the mode is left. */
export function startViewports(session: Session): ViewportContext {
  const { host, closed } = session;
  const context = { ...session, viewports: watchViewports(host) };
  const series = createOwnSeries(host);
  serveComputedImages(host);
  dropPrefetchListeners(host);
  addStyles(OVERLAY_STYLES + css, closed);
  context.viewports.onCreated([...FIXED_VIEWS, ...BESIDE_VIEWS], showOrientationLetters);
  arrangePanes(context, series, linkCalipers(context, series));
  allowEnlarging(context);
  controlCameras(context);
  syncWindows(context);
  linkFrames(context);
  controlFreePlane(context);
  controlRendering(context);
  // In the order of the layers.
  showImageLayers(context);
  showMarks(context);
  showCaptions(context);
  connectTools(context);
  return context;
}
