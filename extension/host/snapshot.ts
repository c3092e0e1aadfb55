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
  const picture = new OffscreenCanvas(width * devicePixelRatio, height * devicePixelRatio);
  const pen = picture.getContext('2d') as OffscreenCanvasRenderingContext2D;
  pen.scale(devicePixelRatio, devicePixelRatio);
  pen.fillRect(0, 0, width, height);
  for (const canvas of element.querySelectorAll('canvas')) {
    if (canvas.hidden || canvas.width === 0) continue;
    if (canvas.classList.contains('fus-opaque')) pen.fillRect(0, 0, width, height);
    pen.drawImage(canvas, 0, 0, width, height);
  }
  const svg = element.querySelector('svg');
  if (svg) pen.drawImage(await imageOf(svg, width, height), 0, 0);
  Object.assign(pen, { font: '13px sans-serif', fillStyle: '#fff', lineWidth: 3 });
  caption.forEach((line, n) => {
    pen.strokeText(line, 8, 18 + 17 * n);
    pen.fillText(line, 8, 18 + 17 * n);
  });
  return picture;
}
