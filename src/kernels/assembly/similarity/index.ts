export { describe } from './features';
export { lc2 } from './lc2';
