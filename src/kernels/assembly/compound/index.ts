export { largestOf, meanOf } from './blend';
export { findLimits } from './limits';
export { prepareBar } from './prepare';
export { setUp, wienerBlock } from './wiener';
