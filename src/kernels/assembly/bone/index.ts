export { distanceAlongRows, spreadDistance, signedDistance, packSurface } from './distance';
export { useSurface, scanPoses, fitPoses } from './fit';
