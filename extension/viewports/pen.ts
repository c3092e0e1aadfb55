import type { Viewport } from '../host/viewport';

export type Pen = CanvasRenderingContext2D;
export type Point = readonly number[];

/** Clears the canvas, and gives a pen that draws in the viewport's CSS pixels. */
export function penOf(canvas: HTMLCanvasElement, { element }: Viewport): Pen {
  canvas.width = element.clientWidth * devicePixelRatio;
  canvas.height = element.clientHeight * devicePixelRatio;
  const pen = canvas.getContext('2d') as Pen;
  pen.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(pen, { font: '11px sans-serif', lineCap: 'round', lineJoin: 'round' });
}

export function drawLine(
  pen: Pen,
  points: readonly Point[],
  colour: string,
  lineWidth = 1.5,
): void {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  Object.assign(pen, { strokeStyle: colour, lineWidth }).stroke();
}

/** With a dark edge, to be read on any echo. */
export function drawText(pen: Pen, text: string, [x, y]: Point, colour: string): void {
  Object.assign(pen, { strokeStyle: '#000', lineWidth: 3, fillStyle: colour });
  pen.strokeText(text, x, y);
  pen.fillText(text, x, y);
}

export function drawDot(pen: Pen, [x, y]: Point, radius: number, colour: string): void {
  pen.beginPath();
  pen.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(pen, { fillStyle: colour }).fill();
}
