// Training examples: a picture, stretched and toned at random, with a stroke as a reader might draw it.
import { between, normal, type Random } from '../../../src/common/random';
import { clamp } from '../../../src/common/statistics';
import type { Volume } from '../../../src/geometry/grid';
import { add, distance, lerp, scale, subtract, type Vec3 } from '../../../src/geometry/vector';
import { ANGLES, directionAt, featuresOf, INNERMOST } from '../../../src/segment/network/section';
import { LOG_RADII, LOG_STEP, RADII, sampleSection } from '../../../src/segment/network/section';
import type { Guides, Section } from '../../../src/segment/network/section';
import type { Stroke } from '../../../src/segment/stroke/fit';
import { inPlane, shaken, shrunkTo, strokeBeside, valueAt, type Picture } from '../breast';
import type { Example } from './train';

/** A picture with its image at several resolutions, the finest first. */
export interface Source extends Picture {
  readonly images: readonly Volume[];
  /** The lesion's width over its height. */
  readonly flatness: number;
  /** 2 inside and 1 outside, since 0 would be unswept. */
  readonly labels: Volume;
}

export function sourceOf(picture: Picture): Source {
  const { image, outline, borderMm, longest } = picture;
  const [widthMm, heightMm] = [0, 1].map((axis) => {
    const places = borderMm.map((point) => point[axis]);
    return Math.max(...places) - Math.min(...places);
  });
  return {
    ...picture,
    images: [120, 70, 45, 25].map((pixels) => shrunkTo(image, distance(...longest) / pixels)),
    flatness: widthMm / heightMm,
    labels: { ...outline, voxels: outline.voxels.map((isInside) => isInside + 1) },
  };
}

export const pick = <Item>(items: readonly Item[], random: Random): Item =>
  items[Math.floor(random() * items.length)];

/** Edge to edge in any direction, and not always through the middle. */
function anyChord({ outline, longest, borderMm }: Source, random: Random): Stroke {
  const [isInside, longestMm] = [valueAt(outline), distance(...longest)];
  const through = lerp(lerp(...longest, 0.5), pick(borderMm, random), 0.6 * random());
  const step = inPlane(random, longestMm / 150);
  const [from, to] = [-1, 1].map((sign) => {
    let last = through;
    for (let n = 0; n < 150; n++) {
      const point = add(through, scale(step, sign * (n + 0.5)));
      if (isInside(point[0], point[1])) last = point;
    }
    return last;
  });
  return distance(from, to) > 0.38 * longestMm ? [from, to] : longest;
}

/** As if the picture were `stretch` times taller. Half of the sections are mirrored. */
function sectionOf(stroke: Stroke, stretch: number, random: Random): Section {
  const centreMm = lerp(...stroke, 0.5);
  const along = subtract(pick(stroke, random), centreMm);
  const across = scale([-along[1] * stretch, along[0] / stretch, 0], pick([-1, 1], random));
  const sheared = add(across, scale(along, 0.1 * normal(random)));
  return { centreMm, along, across: sheared, normal: [0, 0, 0] };
}

/** Other scanners' gain, curve and noise, bright lesions, and the end of a sweep. */
function retone(greys: Float32Array, random: Random): void {
  const [gamma, gain] = [Math.exp(0.22 * normal(random)), Math.exp(0.2 * normal(random))];
  const [isInverted, lift] = [random() < 0.17, random() < 0.3 ? 50 * random() : 0];
  const dimming = random() < 0.25 ? between(random, 0.25, 1) : 1;
  const noise = random() < 0.3 ? 0.25 * random() : 0;
  const curve = Float32Array.from({ length: 257 }, (_, grey) => {
    const toned = 100 * gain * (grey / 100) ** gamma;
    return dimming * (lift + (isInverted ? 20 + 170 * Math.exp(-toned / 110) : toned));
  });
  const [slope, cut] = [inPlane(random, 0.15 * random()), inPlane(random, 1)];
  const cutAt = random() < 0.08 ? between(random, 0.3, 1.3) : Infinity;
  const radii = LOG_RADII.map(Math.exp);
  for (let angle = 0, cell = 0; angle < ANGLES; angle++) {
    const [x, y] = directionAt(angle);
    for (let radius = 0; radius < RADII; radius++, cell++) {
      const [grey, away] = [greys[cell], radii[radius]];
      const toned = curve[grey | 0] + (grey % 1) * (curve[(grey | 0) + 1] - curve[grey | 0]);
      const shading = 1 + away * (x * slope[0] + y * slope[1]) + noise * (2 * random() - 1);
      greys[cell] = away * (x * cut[0] + y * cut[1]) > cutAt ? NaN : toned * shading;
    }
  }
}

/** Moves each angle's cells outward by its own number of cells. */
function shifted(cells: Float32Array, shifts: readonly number[]): Float32Array {
  const moved = new Float32Array(cells.length);
  for (let angle = 0, cell = 0; angle < ANGLES; angle++) {
    for (let radius = 0; radius < RADII; radius++) {
      const from = angle * RADII + clamp(radius - shifts[angle], 0, RADII - 1.001);
      moved[cell++] = cells[from | 0] + (from % 1) * (cells[(from | 0) + 1] - cells[from | 0]);
    }
  }
  return moved;
}

/** For each angle, a sum of waves of these sizes: once around, twice around, and so on. */
function waves(sizes: readonly number[], random: Random): number[] {
  const each = sizes.map((size) => [size * normal(random), 2 * Math.PI * random()]);
  return Array.from({ length: ANGLES }, (_, angle) => {
    const turn = (2 * Math.PI * angle) / ANGLES;
    return each.reduce((sum, [size, at], n) => sum + size * Math.cos((n + 1) * turn + at), 0);
  });
}

const STROKE_ENDS: readonly Vec3[] = [
  [1, 0, 0],
  [-1, 0, 0],
];

/** Border points, in the plane or beside it, where the radius differs a little. */
function somePoints(radii: readonly number[], random: Random): Vec3[] {
  return Array.from({ length: random() < 0.25 ? pick([1, 2, 2, 4], random) : 0 }, () => {
    const angle = Math.floor(random() * ANGLES);
    const tilt = random() < 0.5 ? 0 : 0.7 * random();
    const radius = radii[angle] * Math.exp((0.025 + 0.3 * tilt) * normal(random));
    return scale(add(scale(directionAt(angle), Math.cos(tilt)), [0, 0, Math.sin(tilt)]), radius);
  });
}

/** The border of an earlier visit, which is of another size, in another place, and of another shape. */
function roughened(radii: readonly number[], random: Random): number[] {
  const errors = waves([0.12, 0.08, 0.06, 0.04], random);
  const end = (radii[0] + radii[ANGLES / 2]) / 2;
  return radii.map((_, angle) => {
    const near = [-2, -1, 0, 1, 2].map((step) => radii[(angle + step + ANGLES) % ANGLES]);
    return (Math.exp(errors[angle]) * near.reduce((a, b) => a + b)) / near.length / end;
  });
}

export function lesionExample(source: Source, isReal: boolean, random: Random): Example {
  const hasStroke = random() > 0.15;
  const chord = random() < (isReal ? 0.75 : 0.25) ? source.longest : anyChord(source, random);
  let stroke = shaken(chord, random, (isReal ? 0.05 : 0.035) * random());
  if (!hasStroke) {
    const [growth, shift] = [Math.exp(0.2 * normal(random)), 0.15 * random() * distance(...chord)];
    const middle = add(lerp(...chord, 0.5), inPlane(random, shift));
    const half = scale(subtract(...chord), growth / 2);
    stroke = [add(middle, half), subtract(middle, half)];
  }
  // A plane that is tilted away from the beam shows the lesion and the speckle less flat.
  const tilt = isReal && random() < 0.3 ? source.flatness ** (1.15 * random()) : 1;
  const section = sectionOf(
    stroke,
    tilt * Math.exp((isReal ? 0.15 : 0.3) * normal(random)),
    random,
  );
  // Other shapes, with the stroke's ends in place.
  const shifts = waves([1, 0.8, 0.6, 0.5], random).map((cells, n) => cells * directionAt(n)[1]);
  // Some readers draw outside the edge, and blur makes a small cyst look smaller. The stroke's ends tell.
  const margin = hasStroke && random() < 0.1 ? between(random, 0.5, 3) : 0;
  const greys = shifted(
    sampleSection(pick(source.images, random), section),
    shifts.map((cells) => cells - margin),
  );
  retone(greys, random);
  const labels = sampleSection(source.labels, section).map((label) => label - 1 || 0);
  const inside = shifted(labels, shifts);
  const radii = Array.from({ length: ANGLES }, (_, angle) => {
    const cells = inside.subarray(angle * RADII, (angle + 1) * RADII).reduce((a, b) => a + b);
    return INNERMOST * Math.exp(cells * LOG_STEP);
  });
  if (Math.max(...radii) < 0.5) return lesionExample(source, isReal, random);
  const points = somePoints(radii, random);
  const guides: Guides = hasStroke
    ? { points: [...STROKE_ENDS, ...points] }
    : { points, roughRadii: roughened(radii, random) };
  return { features: featuresOf(greys, guides), inside };
}

export function tissueExample(source: Source, random: Random): Example | undefined {
  const stroke = strokeBeside(source, random);
  if (!stroke) return undefined;
  const section = sectionOf(stroke, Math.exp(0.2 + 0.25 * normal(random)), random);
  const greys = sampleSection(pick(source.images.slice(0, 3), random), section);
  retone(greys, random);
  if (random() > 0.15) return { features: featuresOf(greys, { points: STROKE_ENDS }) };
  const oval = Array.from({ length: ANGLES }, (_, angle) => 1 - 0.3 * directionAt(angle)[1] ** 2);
  return { features: featuresOf(greys, { points: [], roughRadii: roughened(oval, random) }) };
}
