export { describe, smooth } from './features';
export { lc2 } from './lc2';
