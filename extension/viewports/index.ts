import { addStyles } from '../host/addStyles';
import { serveComputedImages } from '../host/computedImages';
import { OVERLAY_STYLES, showOrientationLetters } from '../host/overlays';
import { watchViewports } from '../host/viewport';
import { BESIDE_VIEWS, FIXED_VIEWS } from '../ids';
import type { Session } from '../state/session';
import { allowEnlarging, arrangePanes } from './arrange';
import { linkCalipers } from './calipers';
import { steerCameras } from './cameras';
import { showCaptions } from './captions';
import type { Context } from './context';
import { linkFrames } from './frames';
import { steerFreePlane } from './freePlane';
import { showMarks } from './marks';
import { showPictures } from './picture';
import { steerRendering } from './rendering';
import { createOwnSeries } from './series';
import { connectTools } from './tools';
import css from './viewports.css';
import { shareWindows } from './windows';

/** Draws the state in the host's viewports, until the mode is left. */
export function startViewports(session: Session): Context {
  const { host, closed } = session;
  const context = { ...session, viewports: watchViewports(host) };
  const series = createOwnSeries(host);
  serveComputedImages(host);
  addStyles(OVERLAY_STYLES + css, closed);
  context.viewports.onCreated([...FIXED_VIEWS, ...BESIDE_VIEWS], showOrientationLetters);
  arrangePanes(context, series, linkCalipers(context, series));
  allowEnlarging(context);
  steerCameras(context);
  shareWindows(context);
  linkFrames(context);
  steerFreePlane(context);
  steerRendering(context);
  // In the order of the layers.
  showPictures(context);
  showMarks(context);
  showCaptions(context);
  connectTools(context);
  return context;
}
