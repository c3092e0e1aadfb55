// Frames as the methods' definitions see them, in double precision and with no shortcut.
import { add, cross, dot, length, normalize, scale, subtract } from '../../../src/geometry/vector';

export function planeOf(matrix) {
  const [right, down, origin] = [0, 4, 12].map((at) => matrix.slice(at, at + 3));
  const normal = normalize(cross(right, down));
  const at = (u, v) => add(origin, add(scale(right, u), scale(down, v)));
  const height = (point) => dot(subtract(point, origin), normal);
  function foot(point) {
    const offset = subtract(point, origin);
    const [rr, rd, dd] = [dot(right, right), dot(right, down), dot(down, down)];
    const [pr, pd] = [dot(offset, right), dot(offset, down)];
    return [(pr * dd - pd * rd) / (rr * dd - rd * rd), (pd * rr - pr * rd) / (rr * dd - rd * rd)];
  }
  return { right, down, normal, at, height, foot, pixelMm: [length(right), length(down)] };
}

/** Gives an undefined pixel the value of the nearest defined one along a direction. */
function extend(image, [dx, dy], reach) {
  return (x, y) => {
    for (let step = 0; step <= reach; step++) {
      const value = image(x - step * dx, y - step * dy) ?? image(x + step * dx, y + step * dy);
      if (value !== undefined) return value;
    }
  };
}

function blur(image, [dx, dy], sigma) {
  const radius = Math.round(2.5 * sigma);
  if (radius === 0) return image;
  return (x, y) => {
    let [sum, total] = [0, 0];
    for (let k = -radius; k <= radius; k++) {
      const weight = Math.exp(-(k * k) / (2 * sigma * sigma));
      sum += weight * image(x + k * dx, y + k * dy);
      total += weight;
    }
    return sum / total;
  };
}

function remember(image) {
  const known = new Map();
  return (x, y) => {
    const key = x + 4096 * y;
    if (!known.has(key)) known.set(key, image(x, y));
    return known.get(key);
  };
}

const grow = (image, [x, y]) => remember(extend(remember(extend(image, [1, 0], x)), [0, 1], y));

/** The tracked frames, each with `pixel(x, y)` and the low-passed `sample(u, v)`: undefined outside. */
export function defineFrames(sweep, { marginPx, sigmaPx }) {
  const { width, mask } = sweep;
  const inside = [...mask.keys()].filter((at) => mask[at]);
  const [xs, ys] = [inside.map((at) => at % width), inside.map((at) => Math.floor(at / width))];
  const [left, right, top, bottom] = [xs, ys].flatMap((all) => [
    Math.min(...all),
    Math.max(...all),
  ]);
  return sweep.frames.flatMap(({ pixels, imageToReference }, index) => {
    if (!imageToReference) return [];
    const pixel = (x, y) =>
      x >= 0 && x < width && mask[x + y * width] ? Math.max(1, pixels[x + y * width]) : undefined;
    const kept = grow(pixel, marginPx);
    const wide = grow(
      pixel,
      marginPx.map((margin, axis) => margin + Math.round(2.5 * sigmaPx[axis])),
    );
    const smooth = remember(blur(remember(blur(wide, [0, 1], sigmaPx[1])), [1, 0], sigmaPx[0]));
    function sample(u, v) {
      const [x, y] = [Math.floor(u), Math.floor(v)];
      if (!(kept(x, y) && kept(x + 1, y) && kept(x, y + 1) && kept(x + 1, y + 1))) return undefined;
      const row = (j) => smooth(x, j) + (u - x) * (smooth(x + 1, j) - smooth(x, j));
      return row(y) + (v - y) * (row(y + 1) - row(y));
    }
    const plane = planeOf(imageToReference);
    const corners = [
      plane.at(left, top),
      plane.at(right, top),
      plane.at(right, bottom),
      plane.at(left, bottom),
    ];
    const centrePx = [(left + right) / 2, (top + bottom) / 2];
    return [{ ...plane, index, pixel, sample, corners, centrePx }];
  });
}

export function weightedMean(samples) {
  const total = samples.reduce((sum, { weight }) => sum + weight, 0);
  return total > 0 ? samples.reduce((sum, s) => sum + s.weight * s.value, 0) / total : 0;
}
