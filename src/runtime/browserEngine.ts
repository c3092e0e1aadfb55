// The library in a page. It holds its workers' script as text, so that any bundler can take it as it is.
import type * as Public from '../../types/engine';
import { checkWorkerCount, createEngineOn } from '../visit/engine';
import { createBrowserPool } from './browserPool';

/** The build puts the text here. */
declare const WORKER_SCRIPT: string;

export const createEngine: typeof Public.createEngine = ({ workers } = {}) => {
  const url = URL.createObjectURL(new Blob([WORKER_SCRIPT], { type: 'text/javascript' }));
  const pool = createBrowserPool(new URL(url), checkWorkerCount(workers));
  pool.closed.addEventListener('abort', () => URL.revokeObjectURL(url));
  return createEngineOn(pool);
};
