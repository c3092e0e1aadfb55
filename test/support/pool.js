import path from 'node:path';
import { createNodePool } from '../../src/runtime/nodePool';

const createTestPool = (size) => createNodePool(path.resolve('dist/node/worker.js'), size);

/** A job on real worker threads, closed after the file's tests. */
export function useJob(size = 2) {
  const pool = createTestPool(size);
  afterAll(() => pool.close());
  return { pool };
}
