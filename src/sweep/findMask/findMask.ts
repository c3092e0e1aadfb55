import type { PixelBounds } from '../footprint';
import { isInside, type Fan, type MaskShape } from '../mask';
import type { Sweep } from '../sweep';
import { fitFan, outlineOf, radiusToFrameEdge, straightSides } from './outline';
import { findComponents, sampleFrames, type Component, type FrameSample } from './components';
import { findText, isGlyphs } from './text';

/** Video puts black at 16, and a frame grabber adds noise. */
const BRIGHTEST_BLACK = 32;
const BLACK_NOISE = 3;
const MIN_SURROUND_SHARE = 0.03;
const MIN_IMAGE_SHARE = 0.08;
/** A changing component larger than this share of the frame is echo, unless it looks like text. */
const MIN_ECHO_SHARE = 0.004;
const CELLS_A_SIDE = { coarse: 70, fine: 420 };

/** The grey level up to which a cell counts as black. Undefined if the frames have almost no black. */
function blackLevelOf({ brightest }: FrameSample): number | undefined {
  const counts = new Uint32Array(256);
  for (let at = 0; at < brightest.length; at++) counts[brightest[at]]++;
  const dark = counts.subarray(0, BRIGHTEST_BLACK + 1);
  const commonest = dark.indexOf(Math.max(...dark));
  return dark[commonest] > MIN_SURROUND_SHARE * brightest.length
    ? commonest + BLACK_NOISE
    : undefined;
}

/**
 * The scanner's image is large, starts near the top and is lit in most frames, unlike an object in a
 * dark medium.
 */
function isImageRegion(
  { cells, top }: Component,
  { frames, width, height }: FrameSample,
  black: number,
): boolean {
  if (cells.length < MIN_IMAGE_SHARE * width * height || top > height / 3) return false;
  const isLit = (frame: Uint8Array): boolean => {
    let lit = 0;
    for (let at = 0; at < cells.length; at += 7) if (frame[cells[at]] > black) lit += 7;
    return lit > cells.length / 4;
  };
  return frames.filter(isLit).length >= 0.8 * frames.length;
}

function shareOutside({ cells }: Component, shape: MaskShape, width: number): number {
  const stride = Math.ceil(cells.length / 2000);
  let outside = 0;
  for (let at = 0; at < cells.length; at += stride) {
    if (!isInside(shape, cells[at] % width, Math.floor(cells[at] / width))) outside += stride;
  }
  return outside / cells.length;
}

function fitShape([image, ...others]: Component[], sample: FrameSample): MaskShape | undefined {
  const { width, height } = sample;
  const outline = outlineOf(image, width);
  const fan = fitFan(outline, width, height);
  const sides = straightSides(outline, fan ? 0.25 : 0.4);
  // A plain block with nothing around it is a phantom; a screen has speckle or text.
  const isScreen =
    image.changingShare > 0.5 || others.some(({ changingShare }) => changingShare === 0);
  const hasSides = sides.left !== undefined && sides.right !== undefined;
  if (!fan && !(hasSides && isScreen)) return undefined;
  const { left = 0, top = 0, right = width - 1, bottom = height - 1 } = sides;
  const closed = { fan, rectangle: { left, top, right, bottom } };
  const open: MaskShape = {
    fan: fan && { ...fan, radii: [fan.radii[0], radiusToFrameEdge(fan, width, height)] },
    rectangle: { ...closed.rectangle, bottom: height - 1 },
  };
  const echoes = others.filter(
    (component) =>
      component.changingShare > 0.5 &&
      component.cells.length > MIN_ECHO_SHARE * width * height &&
      !isGlyphs(component, sample),
  );
  return [closed, open].find((shape) =>
    [image, ...echoes].every((component) => shareOutside(component, shape, width) < 0.03),
  );
}

/** From cells to pixels. The edge between two cells is not known, so what lies there is left out. */
function toPixels(
  { rectangle, fan }: MaskShape,
  text: PixelBounds[],
  { area, step, width, height }: FrameSample,
): MaskShape {
  const bounds = (cells: PixelBounds, margin: number): PixelBounds => ({
    left: Math.max(area.left, area.left + step * cells.left - margin),
    top: Math.max(area.top, area.top + step * cells.top - margin),
    right: Math.min(area.right, area.left + step * cells.right + margin),
    bottom: Math.min(area.bottom, area.top + step * cells.bottom + margin),
  });
  const tenths = (value: number): number => Math.round(10 * value) / 10;
  const scaled = ({ apex, anglesDeg, radii }: Fan): Fan => ({
    apex: [tenths(area.left + step * apex[0]), tenths(area.top + step * apex[1])],
    anglesDeg: [tenths(anglesDeg[0]), tenths(anglesDeg[1])],
    radii: [tenths(step * radii[0]), tenths(step * radii[1])],
  });
  // The cells may end short of the area, so a side on the last cell extends to the area's edge.
  const reach = (cell: number, count: number): number => (cell < count - 1 ? cell : count);
  const kept =
    rectangle &&
    bounds(
      {
        ...rectangle,
        right: reach(rectangle.right, width),
        bottom: reach(rectangle.bottom, height),
      },
      0,
    );
  const cuts = kept && JSON.stringify(kept) !== JSON.stringify(area);
  return {
    ...(cuts && { rectangle: kept }),
    ...(fan && { fan: scaled(fan) }),
    ...(text.length > 0 && { cutOuts: text.map((mark) => bounds(mark, 2 * step)) }),
  };
}

/**
 * The fan or rectangle of the scanner's image within `region`, without the text burned into the
 * frames. Where the frames show no such thing, the shape is empty and keeps everything.
 */
export function findMaskShape(sweep: Sweep, region?: PixelBounds): MaskShape {
  const area = {
    left: Math.max(0, region?.left ?? 0),
    top: Math.max(0, region?.top ?? 0),
    right: Math.min(sweep.width - 1, region?.right ?? Infinity),
    bottom: Math.min(sweep.height - 1, region?.bottom ?? Infinity),
  };
  if (!(area.right > area.left && area.bottom > area.top)) return {};
  // Frames that are already cropped to the image have no black, which a coarse look shows sooner.
  const { brightest } = sampleFrames(sweep, area, CELLS_A_SIDE.coarse);
  const darkCells = brightest.filter((grey) => grey <= BRIGHTEST_BLACK).length;
  if (darkCells < (MIN_SURROUND_SHARE / 4) * brightest.length) return {};
  const sample = sampleFrames(sweep, area, CELLS_A_SIDE.fine);
  const black = blackLevelOf(sample);
  const components = black === undefined ? [] : findComponents(sample, black);
  if (black === undefined || components.length === 0) return {};
  const shape = isImageRegion(components[0], sample, black)
    ? fitShape(components, sample)
    : undefined;
  // Where nothing changes, text cannot be told from echo.
  const text = components.some(({ changingShare }) => changingShare > 0)
    ? findText(components, sample, shape)
    : [];
  return toPixels(shape ?? {}, text, sample);
}
