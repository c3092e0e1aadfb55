// Real breast lesions with a radiologist's outline (BrEaST; see docs/credits.md). They are 2D.
import { decode } from 'fast-png';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import Papa from 'papaparse';
import { between, type Random } from '../../src/common/random';
import { invert, transformPoint } from '../../src/geometry/affine';
import { allocateVoxels, axisAlignedGrid, spacingMmOf, type Volume } from '../../src/geometry/grid';
import { add, distance, lerp, subtract, type Vec3 } from '../../src/geometry/vector';
import { indexAt } from '../../src/image/connected';
import { shrink } from '../../src/image/shrink';
import type { Stroke } from '../../src/segment/stroke/fit';

/** Volumes one voxel thick, in the plane z = 0. */
export interface Picture {
  readonly image: Volume;
  /** 1 inside. */
  readonly outline: Volume;
  readonly borderMm: readonly Vec3[];
  readonly longest: Stroke;
}

export function pictureOf(image: Volume, outline: Volume): Picture {
  const { grid, voxels } = outline;
  const [width] = grid.size;
  const borderMm: Vec3[] = [];
  voxels.forEach((isInside, at) => {
    if (!isInside) return;
    const [x, y] = indexAt(at, grid.size);
    for (const [dx, dy] of SIDES) {
      if (!voxels[at + dx + width * dy])
        borderMm.push(transformPoint(grid.indexToWorld, [x + dx / 2, y + dy / 2, 0]));
    }
  });
  const few = borderMm.filter((_, n) => n % Math.ceil(borderMm.length / 300) === 0);
  let [longest, longestMm]: [Stroke, number] = [[few[0], few[0]], 0];
  for (const a of few) {
    for (const b of few)
      if (distance(a, b) > longestMm) [longest, longestMm] = [[a, b], distance(a, b)];
  }
  return { image, outline, borderMm, longest };
}

const SIDES = [-1, 1].flatMap((step) => [
  [step, 0],
  [0, step],
]);

export function readBreast(data: string, count = Infinity): Picture[] {
  const read = (name: string): Buffer => readFileSync(path.join(data, 'breast', name));
  const cases = Papa.parse<{ case: string; pixel_mm: string }>(read('cases.csv').toString(), {
    header: true,
    skipEmptyLines: true,
  }).data;
  return cases.slice(0, count).map((row) => {
    const [image, mask] = ['.png', '_mask.png'].map((ending) => decode(read(row.case + ending)));
    const pixelMm = Number(row.pixel_mm);
    const grid = axisAlignedGrid([image.width, image.height, 1], [0, 0, 0], [pixelMm, pixelMm, 1]);
    // A mask has one bit for each pixel, and each row starts a byte.
    const bitAt = (at: number): number => {
      const [x, y] = indexAt(at, grid.size);
      return (mask.data[y * Math.ceil(mask.width / 8) + (x >> 3)] >> (7 - (x & 7))) & 1;
    };
    return pictureOf(
      { grid, voxels: new Uint8Array(image.data).map((grey) => Math.max(1, grey)) },
      { grid, voxels: allocateVoxels(grid).map((_, at) => bitAt(at)) },
    );
  });
}

export const FOLDS = 4;

/** The network that was fitted without a picture. */
export const foldOf = (index: number): number => index % FOLDS;

/** Each end is off by this share of the stroke's length, in any direction. */
const END_ERROR = 0.03;

export function inPlane(random: Random, size: number): Vec3 {
  const turn = between(random, 0, 2 * Math.PI);
  return [size * Math.cos(turn), size * Math.sin(turn), 0];
}

export function shaken(stroke: Stroke, random: Random, share = END_ERROR): Stroke {
  const [from, to] = stroke.map((end) => add(end, inPlane(random, share * distance(...stroke))));
  return [from, to];
}

/** A stroke through tissue, clear of the lesion. Undefined if none was found. */
export function strokeBeside(picture: Picture, random: Random): Stroke | undefined {
  const { image, outline, borderMm } = picture;
  const [greyAt, isInside] = [valueAt(image), valueAt(outline)];
  const [width, height] = image.grid.size;
  for (let attempt = 0; attempt < 20; attempt++) {
    const index: Vec3 = [random() * width, 0.8 * random() * height, 0];
    const middle = transformPoint(image.grid.indexToWorld, index);
    const halfMm = between(random, 2.5, 8);
    const half = inPlane(random, halfMm);
    const stroke: Stroke = [add(middle, half), subtract(middle, half)];
    const isClear =
      !isInside(middle[0], middle[1]) &&
      borderMm.every((point) => distance(point, middle) > 1.2 * halfMm);
    if (isClear && stroke.every(([x, y]) => greyAt(x, y) > 0)) return stroke;
  }
  return undefined;
}

export function valueAt({ grid, voxels }: Volume): (xMm: number, yMm: number) => number {
  const [m, [width, height]] = [invert(grid.indexToWorld), grid.size];
  return (xMm, yMm) => {
    const x = Math.round(m[0] * xMm + m[12]);
    const y = Math.round(m[5] * yMm + m[13]);
    return x < 0 || y < 0 || x >= width || y >= height ? 0 : voxels[x + width * y];
  };
}

export function shrunkTo(image: Volume, pixelMm: number): Volume {
  const factor = Math.max(1, Math.round(pixelMm / spacingMmOf(image.grid)[0]));
  const { grid, voxels } = shrink(image, [factor, factor, 1]);
  return { grid, voxels: new Uint8Array(voxels.map(Math.round)) };
}

/**
 * A volume and its truth, by turning each half of the picture a quarter turn both ways about the
 * beam through the stroke's middle. Its middle slice is the picture.
 */
export function turned(picture: Picture, stroke: Stroke): { volume: Volume; truth: Volume } {
  const [cx, cy] = lerp(...stroke, 0.5);
  const stepMm = Math.max(0.15, distance(...stroke) / 64);
  const reach = Math.ceil((1.5 * distance(...stroke)) / stepMm);
  const [side, reachMm] = [2 * reach + 1, reach * stepMm];
  const originMm: Vec3 = [cx - reachMm, cy - reachMm, -reachMm];
  const grid = axisAlignedGrid([side, side, side], originMm, [stepMm, stepMm, stepMm]);
  const [volume, truth] = [shrunkTo(picture.image, stepMm), picture.outline].map((flat) => {
    const [at, voxels] = [valueAt(flat), allocateVoxels(grid)];
    for (let z = 0; z < side; z++) {
      for (let x = 0; x < side; x++) {
        const xMm = cx + (x < reach ? -stepMm : stepMm) * Math.hypot(x - reach, z - reach);
        for (let y = 0; y < side; y++)
          voxels[x + side * (y + side * z)] = at(xMm, originMm[1] + y * stepMm);
      }
    }
    return { grid, voxels };
  });
  return { volume, truth };
}
