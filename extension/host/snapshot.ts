import type { Viewport } from './viewport';

async function imageOf(
  svg: SVGSVGElement,
  width: number,
  height: number,
): Promise<HTMLImageElement> {
  const copy = svg.cloneNode(true) as SVGSVGElement;
  copy.setAttribute('width', `${width}`);
  copy.setAttribute('height', `${height}`);
  const image = new Image();
  image.src = `data:image/svg+xml,${encodeURIComponent(new XMLSerializer().serializeToString(copy))}`;
  await image.decode();
  return image;
}

/** The viewport as it is on screen, with its calipers and our layers, under these lines of text. */
export async function snapshotOf(
  { element }: Viewport,
  caption: readonly string[],
): Promise<OffscreenCanvas> {
  const { clientWidth: width, clientHeight: height } = element;
  const snapshot = new OffscreenCanvas(width * devicePixelRatio, height * devicePixelRatio);
  const ctx = snapshot.getContext('2d') as OffscreenCanvasRenderingContext2D;
  ctx.scale(devicePixelRatio, devicePixelRatio);
  ctx.fillRect(0, 0, width, height);
  for (const canvas of element.querySelectorAll('canvas')) {
    if (canvas.hidden || canvas.width === 0) continue;
    if (canvas.classList.contains('fus-opaque')) ctx.fillRect(0, 0, width, height);
    ctx.drawImage(canvas, 0, 0, width, height);
  }
  const svg = element.querySelector('svg');
  if (svg) ctx.drawImage(await imageOf(svg, width, height), 0, 0);
  Object.assign(ctx, { font: '13px sans-serif', fillStyle: '#fff', lineWidth: 3 });
  caption.forEach((line, n) => {
    ctx.strokeText(line, 8, 18 + 17 * n);
    ctx.fillText(line, 8, 18 + 17 * n);
  });
  return snapshot;
}
