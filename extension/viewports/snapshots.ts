import { download } from '../host/download';
import { snapshotOf } from '../host/snapshot';
import { setKeyImages } from '../state/actions/exportFiles';
import { captionOf } from './captions';
import type { ViewportContext } from './context';

async function capture({
  store,
  viewports,
}: ViewportContext): Promise<[OffscreenCanvas, string] | undefined> {
  const viewport = viewports.active();
  if (!viewport) return undefined;
  const caption = captionOf(viewport.id, store.getState());
  return [await snapshotOf(viewport, caption.filter(Boolean)), caption[0]];
}

/** Of the active viewport. */
export async function downloadSnapshot(context: ViewportContext): Promise<void> {
  const [picture] = (await capture(context)) ?? [];
  if (picture && context.host.site.allowSaving)
    download(await picture.convertToBlob(), 'ultrasound.png');
}

export async function addKeyImage(context: ViewportContext): Promise<void> {
  const [picture, name = ''] = (await capture(context)) ?? [];
  const pixels = picture?.getContext('2d')?.getImageData(0, 0, picture.width, picture.height);
  if (!pixels) return;
  const { width, height, data: rgba } = pixels;
  setKeyImages(context, [...context.store.getState().keyImages, { name, width, height, rgba }]);
}
