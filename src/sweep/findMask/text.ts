// Text burned into the frames: still, flickering or counting.
import type { PixelBounds } from '../footprint';
import { isInside, type MaskShape } from '../mask';
import type { Component, FrameSample } from './components';

const MIN_TEXT_GREY = 60;
const MIN_GLYPH_CELLS = 5;
const LARGEST_TEXT_SHARE = 0.03;

const heightOf = ({ top, bottom }: PixelBounds): number => bottom - top + 1;

/** The cells that are over half as bright as the component's brightest in this frame. */
function litCells({ cells }: Component, frame: Uint8Array): number[] {
  const peak = cells.reduce((most, cell) => Math.max(most, frame[cell]), 0);
  return peak < MIN_TEXT_GREY ? [] : [...cells].filter((cell) => 2 * frame[cell] > peak);
}

/**
 * Glyphs are thin strokes that stay on one line and in one box, even when the text changes. An echo
 * is either solid, like a wire's, or it moves.
 */
export function isGlyphs(component: Component, { frames, width, height }: FrameSample): boolean {
  const size = heightOf(component);
  if (size < MIN_GLYPH_CELLS || size > height / 4) return false;
  if (component.cells.length > LARGEST_TEXT_SHARE * width * height) return false;
  const visible = frames.map((frame) => litCells(component, frame)).filter((lit) => lit.length > 0);
  const everLit = new Set(visible.flat());
  const rowsOf = (cells: Iterable<number>): number =>
    new Set([...cells].map((cell) => Math.floor(cell / width))).size;
  const [reach, rows] = [Math.ceil(rowsOf(everLit) / 8), rowsOf(everLit)];
  const looksLikeText = (lit: number[]): boolean => {
    const own = new Set(lit);
    const inner = lit.filter((cell) =>
      [1, -1, width, -width].every((by) => own.has(cell + reach * by)),
    );
    return inner.length < 0.15 * lit.length && rowsOf(lit) >= 0.8 * rows;
  };
  const meanLit = visible.reduce((sum, lit) => sum + lit.length, 0) / visible.length;
  return (
    rows >= MIN_GLYPH_CELLS &&
    visible.length >= frames.length / 4 &&
    meanLit >= 0.3 * everLit.size &&
    visible.filter(looksLikeText).length >= 0.75 * visible.length
  );
}

/** Bright in every frame, in the same cells, even if its brightness flickers. */
function isStatic({ cells }: Component, { darkest, brightest }: FrameSample): boolean {
  const bright = cells.filter((cell) => brightest[cell] >= MIN_TEXT_GREY);
  const steady = bright.filter((cell) => darkest[cell] >= 0.6 * brightest[cell]);
  return steady.length > 0.8 * bright.length;
}

/** Extends a mark over its line of text, since a 1 or a colon is not recognised as text by itself. */
function extendToTextLine(mark: PixelBounds, others: Set<Component>): PixelBounds {
  const size = heightOf(mark);
  let line = mark;
  for (let count = -1; count !== others.size;) {
    count = others.size;
    for (const other of others) {
      const gap = Math.max(other.left - line.right, line.left - other.right);
      if (gap > 2 * size || other.top < mark.top - 1 || other.bottom > mark.bottom + 1) continue;
      line = {
        ...line,
        left: Math.min(line.left, other.left),
        right: Math.max(line.right, other.right),
      };
      others.delete(other);
    }
  }
  return line;
}

/** With no shape to go by, only strokes near the frame's edge count. */
export function findText(
  components: Component[],
  sample: FrameSample,
  shape?: MaskShape,
): PixelBounds[] {
  const { width, height, darkest, brightest } = sample;
  const small = components.filter(
    ({ cells }) =>
      cells.length <= LARGEST_TEXT_SHARE * width * height &&
      cells.some((cell) => brightest[cell] >= MIN_TEXT_GREY),
  );
  const marks = small.filter((component) => {
    const { cells, changingShare, left, top, right, bottom } = component;
    const isStill = changingShare <= 0.2 && cells.some((cell) => darkest[cell] >= MIN_TEXT_GREY);
    const isSparse =
      cells.length >= 8 && cells.length < 0.6 * (right - left + 1) * heightOf(component);
    if (shape) {
      const isInShape = cells.some((cell) =>
        isInside(shape, cell % width, Math.floor(cell / width)),
      );
      return (
        isInShape &&
        components[0].changingShare > 0.5 &&
        (isStill || (isStatic(component, sample) && isGlyphs(component, sample)))
      );
    }
    const [x, y] = [(left + right) / 2 / width, (top + bottom) / 2 / height];
    const isMarginal = Math.abs(x - 0.5) > 0.3 || Math.abs(y - 0.5) > 0.375;
    return (
      isMarginal &&
      ((isSparse && (isStill || isStatic(component, sample))) || isGlyphs(component, sample))
    );
  });
  if (shape) return marks;
  const rest = new Set(small);
  return marks.flatMap((mark) => (rest.delete(mark) ? [extendToTextLine(mark, rest)] : []));
}
