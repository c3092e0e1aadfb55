// The library under Node. Its workers' script lies beside it in the build.
import path from 'node:path';
import type * as Public from '../../types/engine';
import { checkWorkerCount, createEngineOn } from '../visit/engine';
import { createNodePool } from './nodePool';

export const createEngine: typeof Public.createEngine = ({ workers } = {}) =>
  createEngineOn(createNodePool(path.join(__dirname, 'worker.js'), checkWorkerCount(workers)));
