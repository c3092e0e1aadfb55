export * from './block';
export { sampleRun, spanAligned } from './spanAligned';
export { fillBlock } from './fill';
export { blur, copyMasked, cutIntoStrips, extendEdges } from './prepare';
export { scatterBlock } from './scatter';
export { growMask } from './growMask';
export { encodePieces } from './encode';
