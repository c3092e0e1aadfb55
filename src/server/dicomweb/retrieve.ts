import { attributes, element, text, type Dataset } from '../../formats/dicom/dataset';
import { storedFrames } from '../../formats/dicom/pixels';
import { TRANSFER_SYNTAX } from '../../formats/dicom/uids';
import { notFound, type Exchange } from '../http';
import { addressOf, sendJson, toJson } from './json';
import { sendMultipart } from './multipart';
import type { Instance } from './store';

const OCTETS = 'application/octet-stream';

/** It goes into a header, so only what a UID may hold is kept. */
const syntaxOf = (dataset: Dataset): string =>
  (text(dataset, 'TransferSyntaxUID') ?? '').replace(/[^\d.]/g, '');

/** Instances go out as they are stored: nothing is transcoded. */
export function sendInstances(exchange: Exchange, instances: Instance[]): Promise<void> {
  const parts = instances.map(({ header, uids, read }) => ({
    location: addressOf(exchange, uids),
    transferSyntax: syntaxOf(header),
    read: async () => [await read()],
  }));
  return sendMultipart(exchange, 'application/dicom', parts);
}

export function sendMetadata(exchange: Exchange, instances: Instance[]): void {
  const described = instances.map(({ header, uids }) =>
    toJson(
      { ...header, ...attributes({ AvailableTransferSyntaxUID: syntaxOf(header) }) },
      `${addressOf(exchange, uids)}/bulk`,
    ),
  );
  sendJson(exchange, described);
}

/** `frameNumbers` count from 1; by default all frames. */
export function sendFrames(
  exchange: Exchange,
  dataset: Dataset,
  frameNumbers?: number[],
): Promise<void> {
  if (!element(dataset, 'PixelData')) throw notFound();
  const frames = storedFrames(dataset);
  const chosen = frameNumbers?.map((number) => frames[number - 1]) ?? frames;
  if (!chosen.every(Boolean)) throw notFound();
  const isCompressed = element(dataset, 'PixelData')?.frameOffsets;
  const transferSyntax = isCompressed ? syntaxOf(dataset) : TRANSFER_SYNTAX.explicit;
  const parts = chosen.map((frame) => ({ transferSyntax, read: () => frame }));
  return sendMultipart(exchange, OCTETS, parts);
}

/** The path alternates tags and item numbers, as `toJson` writes it. */
export function sendBulk(
  exchange: Exchange,
  dataset: Dataset,
  [tag, item, ...deeper]: readonly string[],
): Promise<void> {
  const found = Object.hasOwn(dataset, tag) ? dataset[tag] : undefined;
  const inner = found?.values[Number(item)];
  if (typeof inner === 'object') return sendBulk(exchange, inner, deeper);
  if (found?.frameOffsets) return sendFrames(exchange, dataset);
  const parts = found?.parts;
  if (!parts) throw notFound();
  const part = { transferSyntax: TRANSFER_SYNTAX.explicit, read: () => parts };
  return sendMultipart(exchange, OCTETS, [part]);
}
