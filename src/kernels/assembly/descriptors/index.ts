export { divideKnown, gradient, pack, scaleBySpread, splitKnown, subtractMean } from './describe';
export { blur, resample } from './filters';
export { channelProduct, correlate, mixChannels } from './match';
export * from './scan';
