import type { ReactNode } from 'react';
import { startAlign } from './align';
import { startMeasure } from './measure';
import { startPath } from './path';
import { startRecording } from './recording';
import { startReslice } from './reslice';
import { startSave } from './save';
import type { Session } from './session/session';
import { startSweeps } from './sweeps';
import { startTracker } from './tracker';
import { startViews } from './views';
import { startVolume } from './volume';

/**
 * A feature is a folder. It starts its watchers and tools, ties their end to `session.closed`, and
 * gives its part of the panel. It meets other features only in the session's state.
 */
type Feature = (session: Session) => ReactNode;

/** In the panel's order. */
export const features: readonly Feature[] = [
  startRecording,
  startVolume,
  startSweeps,
  startViews,
  startReslice,
  startAlign,
  startMeasure,
  startSave,
  startPath,
  startTracker,
];
