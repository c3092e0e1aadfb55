export { divideKnown, gradient, pack, scaleBySpread, splitKnown, subtractMean } from './describe';
export { blur, resample } from './filters';
export { correlate, mixChannels, scan } from './match';
