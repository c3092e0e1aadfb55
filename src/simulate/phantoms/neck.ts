import { smoothNoise } from '../noise';
import { FRONT_MM, partsAt, type Part } from './neckAnatomy';
import { MATERIALS, type Material } from './neckMaterials';

const SECTION_MM = 0.1;
const HALF_LENGTH_MM = 100;
const STRIP_MM = 8;
const HALF_WIDTH_MM = 72;
const RIPPLE_STEP_MM = 0.5;
const SKIN_MM = 1.4;
const FAT_MM = 5;

interface Section {
  /** The parts, listed by the strips of x that they touch, so that a point tests only a few. */
  readonly strips: Part[][];
  /** A ripple in depth, along x, that keeps outlines from looking drawn. It preserves volumes. */
  readonly rippleMm: Float32Array;
}
const sections = new Array<Section | undefined>((2 * HALF_LENGTH_MM) / SECTION_MM + 1);

function cutSection(z: number): Section {
  const parts = partsAt(z);
  const strips = Array.from({ length: (2 * HALF_WIDTH_MM) / STRIP_MM }, (_, strip) => {
    const middle = (strip + 0.5) * STRIP_MM - HALF_WIDTH_MM;
    return parts.filter((part) => Math.abs(part.x - middle) < part.halfWidth + STRIP_MM / 2);
  });
  const rippleMm = new Float32Array((2 * HALF_WIDTH_MM) / RIPPLE_STEP_MM).map((_, step) => {
    const x = step * RIPPLE_STEP_MM;
    return 0.8 * smoothNoise(3, x / 8, z / 14, 0) + 0.2 * smoothNoise(4, x / 3, z / 6, 0);
  });
  return { strips, rippleMm };
}

/** The outline is a rounded square, flat enough in front for a linear probe. */
function depthUnderSkinMm(x: number, y: number, z: number): number {
  const u = (x / (61 + 0.003 * (z - 10) * (z - 10))) ** 2;
  const v = (y / FRONT_MM) ** 2;
  return -FRONT_MM * (1 - Math.sqrt(Math.sqrt(u * u + v * v)));
}

function isInEllipse(x: number, y: number, a: number, b: number): boolean {
  return x * x * b * b + y * y * a * a < a * a * b * b;
}

export function neckMaterialAt(x: number, y: number, z: number): Material {
  if (Math.abs(x) >= HALF_WIDTH_MM || Math.abs(z) >= HALF_LENGTH_MM) return MATERIALS.outside;
  const underSkinMm = depthUnderSkinMm(x, y, z);
  if (underSkinMm < SKIN_MM) return underSkinMm < 0 ? MATERIALS.outside : MATERIALS.skin;
  const level = Math.round((z + HALF_LENGTH_MM) / SECTION_MM);
  const section = (sections[level] ??= cutSection(level * SECTION_MM - HALF_LENGTH_MM));
  const parts = section.strips[Math.floor((x + HALF_WIDTH_MM) / STRIP_MM)];
  const rippleMm = section.rippleMm[Math.floor((x + HALF_WIDTH_MM) / RIPPLE_STEP_MM)];
  for (const part of parts) {
    const { halfWidth, halfDepth, rimMm } = part;
    const across = x - part.x;
    const down = y + rippleMm - FRONT_MM - part.depth - part.slope * across;
    if (Math.abs(down) >= halfDepth || !isInEllipse(across, down, halfWidth, halfDepth)) continue;
    return isInEllipse(across, down, halfWidth - rimMm, halfDepth - rimMm) ? part.inside : part.rim;
  }
  return underSkinMm + rippleMm < FAT_MM ? MATERIALS.fat : MATERIALS.deepFat;
}
