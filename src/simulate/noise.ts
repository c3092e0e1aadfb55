import { hash } from '../common/random';

/** 32 random bits, as a signed integer, that belong to one cell of a lattice. */
export function cellBits(seed: number, i: number, j: number, k: number): number {
  const cell = Math.imul(i, 0x8da6b343) ^ Math.imul(j, 0xd8163841) ^ Math.imul(k, 0xcb1ab31f);
  return hash(seed ^ cell) | 0;
}

// The field repeats along a skew lattice, too wide to be seen. A table is faster than hashing.
const TABLE_SIZE = 1 << 16;
const ROW = 181;
const LAYER = 20011;
let table: Float32Array | undefined;

function createTable(): Float32Array {
  return new Float32Array(TABLE_SIZE + LAYER + ROW + 1).map(
    (_, at) => (hash((at % TABLE_SIZE) + 1) | 0) / 2 ** 31,
  );
}

const ease = (t: number): number => t * t * (3 - 2 * t);
const mix = (a: number, b: number, t: number): number => a + (b - a) * t;

/** A smooth random field between -1 and 1, with features one unit wide. */
export function smoothNoise(seed: number, x: number, y: number, z: number): number {
  const t = (table ??= createTable());
  const i = Math.floor(x);
  const j = Math.floor(y);
  const k = Math.floor(z);
  const u = ease(x - i);
  const v = ease(y - j);
  const a = (Math.imul(seed, 7919) + i + ROW * j + LAYER * k) & (TABLE_SIZE - 1);
  const b = a + LAYER;
  const near = mix(mix(t[a], t[a + 1], u), mix(t[a + ROW], t[a + ROW + 1], u), v);
  const far = mix(mix(t[b], t[b + 1], u), mix(t[b + ROW], t[b + ROW + 1], u), v);
  return mix(near, far, ease(z - k));
}
