export * from './block';
export { fillBlock } from './fill';
export { blur, copyMasked, extendEdges } from './prepare';
export { scatterBlock } from './scatter';
export { growMask } from './growMask';
export { encodePieces } from './encode';
