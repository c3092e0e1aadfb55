import type { Sweep } from '../sweep/sweep';

type Span = readonly [first: number, end: number];

/** For each row, its stretches within the mask. */
export function maskSpans({ mask, width, height }: Sweep): Span[][] {
  return Array.from({ length: height }, (_, row) => {
    const line = mask.subarray(row * width, (row + 1) * width);
    const spans: Span[] = [];
    for (let first = line.indexOf(1); first >= 0;) {
      const end = line.indexOf(0, first);
      spans.push([first, end < 0 ? width : end]);
      first = end < 0 ? -1 : line.indexOf(1, end);
    }
    return spans;
  });
}

/**
 * A copy in which each row comes from `rowsDown[row]` rows higher up. Shifts are whole rows, so
 * nothing blurs. Only pixels inside the mask move, so no text or surround enters it.
 */
export function shiftRows(
  pixels: Uint8Array,
  spans: readonly Span[][],
  rowsDown: readonly number[],
): Uint8Array {
  const width = pixels.length / spans.length;
  const shifted = new Uint8Array(pixels);
  rowsDown.forEach((down, row) => {
    if (down === 0) return;
    const from = (row - down) * width;
    for (const source of spans[row - down] ?? []) {
      for (const target of spans[row]) {
        const [first, end] = [Math.max(source[0], target[0]), Math.min(source[1], target[1])];
        if (first < end)
          shifted.set(pixels.subarray(from + first, from + end), row * width + first);
      }
    }
  });
  return shifted;
}
