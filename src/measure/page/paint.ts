// The page as pictures, which any PACS viewer can show. It needs a browser's canvas and fonts.
import type { KeyImage } from '../../formats/values/report';
import type { Volume } from '../../geometry/grid';
import type { PageSection } from './content';
import { LABEL_SIZE, type Drawing } from './drawing';

type Context = OffscreenCanvasRenderingContext2D;

/** In pixels. The sheet has the shape of A4. */
const [WIDTH, HEIGHT, MARGIN] = [1200, 1696, 40];
const [TEXT, LINE, PICTURE, GAP] = [19, 26, 216, 8];
const HISTORY_COLUMNS = [0, 110, 270];
const PLOT_WIDTH = 340;

/** A part of the page that is not split between sheets. */
interface Strip {
  readonly height: number;
  paint(ctx: Context): void;
}

const fontOf = (size: number, isBold = false): string =>
  `${isBold ? 'bold ' : ''}${size}px sans-serif`;

/** Breaks between words, and within a word that is longer than a line. */
function wrap(ctx: Context, text: string): string[] {
  const fits = (line: string): boolean => ctx.measureText(line).width <= WIDTH - 2 * MARGIN;
  return text.split('\n').flatMap((paragraph) => {
    const lines = [''];
    for (const part of paragraph
      .split(/(?<= )/)
      .flatMap((word) => (fits(word) ? word : [...word]))) {
      if (fits(lines[lines.length - 1] + part)) lines[lines.length - 1] += part;
      else lines.push(part);
    }
    return lines;
  });
}

function textStrips(measuring: Context, text: string, font: string, colour = '#000'): Strip[] {
  measuring.font = font;
  return wrap(measuring, text).map((line) => ({
    height: LINE,
    paint: (ctx) => Object.assign(ctx, { font, fillStyle: colour }).fillText(line, 0, TEXT),
  }));
}

function coloursOf({ grid: { size }, voxels }: Volume): Drawing['colours'] {
  const opaque = Uint32Array.from(voxels, (grey) => 0xff000000 + 0x010101 * grey);
  return { width: size[0], height: size[1], rgba: new Uint8Array(opaque.buffer) };
}

function paintDrawing(ctx: Context, drawing: Drawing, x: number, y: number, width: number): void {
  const { size, greys, colours = greys && coloursOf(greys), lines, labels } = drawing;
  ctx.save();
  ctx.transform(width / size[0], 0, 0, width / size[0], x, y);
  if (colours) {
    const picture = new OffscreenCanvas(colours.width, colours.height);
    const pixels = new ImageData(new Uint8ClampedArray(colours.rgba), picture.width);
    picture.getContext('2d')?.putImageData(pixels, 0, 0);
    ctx.drawImage(picture, 0, 0, ...size);
  }
  for (const { points, width: lineWidth, colour = '#000' } of lines) {
    Object.assign(ctx, { lineWidth, strokeStyle: colour, lineCap: 'round' }).beginPath();
    for (const point of points) ctx.lineTo(...point);
    ctx.stroke();
  }
  Object.assign(ctx, { font: fontOf(LABEL_SIZE), strokeStyle: '#000', lineWidth: 2 });
  for (const { text, at, anchor, colour = '#000' } of labels) {
    Object.assign(ctx, { textAlign: anchor, fillStyle: colour });
    if (colours) ctx.strokeText(text, ...at);
    ctx.fillText(text, ...at);
  }
  ctx.restore();
}

function pictureStrip({ pictures = [], isWide, history }: PageSection): Strip {
  const side = isWide ? (WIDTH - 2 * MARGIN + GAP) / pictures.length - GAP : PICTURE;
  const left = pictures.length * (side + GAP);
  const tableHeight = (history?.rows.length ?? 0) * TEXT + GAP;
  const plotHeight = history ? (PLOT_WIDTH * history.plot.size[1]) / history.plot.size[0] : 0;
  return {
    height: Math.max(pictures.length && side, tableHeight + plotHeight) + 2 * GAP,
    paint(ctx) {
      pictures.forEach((each, n) => paintDrawing(ctx, each, n * (side + GAP), GAP, side));
      history?.rows.forEach((row, n) => {
        Object.assign(ctx, { font: fontOf(15, n === 0), fillStyle: '#000' });
        row.forEach((cell, at) => ctx.fillText(cell, left + HISTORY_COLUMNS[at], (n + 1) * TEXT));
      });
      if (history) paintDrawing(ctx, history.plot, left, tableHeight, PLOT_WIDTH);
    },
  };
}

const stripsOf = (ctx: Context, section: PageSection): Strip[] => [
  ...textStrips(ctx, section.title, fontOf(TEXT + 3, true)),
  ...section.lines.flatMap((line) => textStrips(ctx, line, fontOf(TEXT))),
  ...section.doubts.flatMap((doubt) => textStrips(ctx, doubt, fontOf(TEXT, true), '#a00000')),
  pictureStrip(section),
];

const heightOf = (strips: readonly Strip[]): number =>
  strips.reduce((sum, { height }) => sum + height, 2 * MARGIN);

/** One picture for each sheet. Each starts with the patient, and no lesion is split. */
export function paintPage(sections: readonly PageSection[]): KeyImage[] {
  const canvas = new OffscreenCanvas(WIDTH, HEIGHT);
  const ctx = canvas.getContext('2d', { willReadFrequently: true }) as Context;
  const [head, ...rest] = sections.map((section) => stripsOf(ctx, section));
  const sheets = [[...head]];
  for (const strips of rest) {
    const last = sheets[sheets.length - 1];
    if (last.length > head.length && heightOf([...last, ...strips]) > HEIGHT)
      sheets.push([...head, ...strips]);
    else last.push(...strips);
  }
  return sheets.map((strips, n) => {
    const height = (canvas.height = Math.ceil(heightOf(strips)));
    Object.assign(ctx, { fillStyle: '#fff' }).fillRect(0, 0, WIDTH, height);
    ctx.translate(MARGIN, MARGIN);
    for (const strip of strips) {
      strip.paint(ctx);
      ctx.translate(0, strip.height);
    }
    const { data: rgba } = ctx.getImageData(0, 0, WIDTH, height);
    return {
      name: `${sections[0].title}, sheet ${n + 1} of ${sheets.length}`,
      width: WIDTH,
      height,
      rgba,
    };
  });
}
