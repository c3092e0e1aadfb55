// Small SVG charts, as text. They hold numbers and our own words only.
import { clamp } from '../common/statistics';
import type { PlaneSample } from './planeTest';

const [WIDTH, HEIGHT, AXIS] = [260, 170, 18];
const BINS = 31;
const CELLS = 26;

const brief = (value: number): number => Number(value.toPrecision(2));
const rect = (x: number, y: number, width: number, height: number, fill: string): string =>
  `<rect x="${x.toFixed(1)}" y="${y.toFixed(1)}" width="${width.toFixed(1)}" height="${height.toFixed(1)}" fill="${fill}"/>`;

function chart(label: string, marks: readonly string[], scale: readonly string[]): string {
  const texts = scale.map(
    (text, at) =>
      `<text x="${(at * WIDTH) / 2}" y="${HEIGHT + AXIS - 4}" text-anchor="${['start', 'middle', 'end'][at]}">${text}</text>`,
  );
  return `<svg role="img" aria-label="${label}" viewBox="0 0 ${WIDTH} ${HEIGHT + AXIS}">${[...marks, ...texts].join('')}</svg>`;
}

/** From `-reach` to `reach`. Values beyond fall in the end bins. */
export function histogram(values: readonly number[], reach: number, unit: string): string {
  const counts = new Array<number>(BINS).fill(0);
  for (const value of values) {
    counts[clamp(Math.floor(((value / reach + 1) / 2) * BINS), 0, BINS - 1)]++;
  }
  const [step, most] = [WIDTH / BINS, Math.max(...counts)];
  const bars = counts.map((count, at) => {
    const height = (HEIGHT * count) / most;
    return rect(at * step, HEIGHT - height, step - 1, height, '#3b78b5');
  });
  const ends = [-brief(reach), 0, `+${brief(reach)}`].map((value) => `${value} ${unit}`);
  return chart(`Histogram in ${unit}`, [...bars, rect(0, HEIGHT, WIDTH, 1, '#555')], ends);
}

/** The mean residual in each cell of the plane, from blue at `-reachMm` to red at `reachMm`. */
export function residualMap(samples: readonly PlaneSample[], reachMm: number): string {
  const halfMm = samples.reduce(
    (most, { atMm }) => Math.max(most, Math.abs(atMm[0]), (Math.abs(atMm[1]) * WIDTH) / HEIGHT),
    0,
  );
  const side = WIDTH / CELLS;
  const cells = new Map<string, { x: number; y: number; sumMm: number; count: number }>();
  for (const { atMm, residualMm } of samples) {
    const [x, y] = [WIDTH, HEIGHT].map((size, axis) => {
      const place = size / 2 + (atMm[axis] / halfMm) * (WIDTH / 2);
      return clamp(Math.floor(place / side) * side, 0, size - side);
    });
    const { sumMm = 0, count = 0 } = cells.get(`${x},${y}`) ?? {};
    cells.set(`${x},${y}`, { x, y, sumMm: sumMm + residualMm, count: count + 1 });
  }
  const marks = [...cells.values()].map(({ x, y, sumMm, count }) => {
    const share = clamp(sumMm / count / reachMm, -1, 1);
    const lightness = Math.round(98 - 55 * Math.abs(share));
    return rect(x, y, side, side, `hsl(${share > 0 ? 5 : 215} 70% ${lightness}%)`);
  });
  const scale = ['', `${Math.round(2 * halfMm)} mm across`];
  return chart('Map of the residuals', [rect(0, 0, WIDTH, HEIGHT, '#bbb'), ...marks], scale);
}
