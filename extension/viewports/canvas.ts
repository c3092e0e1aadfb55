import type { Viewport } from '../host/viewport';

export type Context2D = CanvasRenderingContext2D;
export type Point = readonly number[];

/** Clears the canvas, and returns a context that draws in the viewport's CSS pixels. */
export function clearCanvas(canvas: HTMLCanvasElement, { element }: Viewport): Context2D {
  canvas.width = element.clientWidth * devicePixelRatio;
  canvas.height = element.clientHeight * devicePixelRatio;
  const ctx = canvas.getContext('2d') as Context2D;
  ctx.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(ctx, { font: '11px sans-serif', lineCap: 'round', lineJoin: 'round' });
}

export function drawLine(
  ctx: Context2D,
  points: readonly Point[],
  colour: string,
  lineWidth = 1.5,
): void {
  ctx.beginPath();
  for (const [x, y] of points) ctx.lineTo(x, y);
  Object.assign(ctx, { strokeStyle: colour, lineWidth }).stroke();
}

/** With a dark edge, to be read on any echo. */
export function drawText(ctx: Context2D, text: string, [x, y]: Point, colour: string): void {
  Object.assign(ctx, { strokeStyle: '#000', lineWidth: 3, fillStyle: colour });
  ctx.strokeText(text, x, y);
  ctx.fillText(text, x, y);
}

export function drawDot(ctx: Context2D, [x, y]: Point, radius: number, colour: string): void {
  ctx.beginPath();
  ctx.arc(x, y, radius, 0, 2 * Math.PI);
  Object.assign(ctx, { fillStyle: colour }).fill();
}
