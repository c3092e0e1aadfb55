// DICOM files put together from pieces: DICOMweb's metadata and frames, or a download cut short.
import { InputError } from '../../common/errors';
import { bytesOf, joinBytes, asciiAt, utf8, type ByteParts } from '../common/bytes';
import { LONG_VRS, text, type Dataset, type Element, type Value } from './dataset';
import { encodeDicomParts } from './encode';
import { isDicom } from './isDicom';
import { parseDicomStart } from './parse';
import { compressedFramesIn, END_TAG, frameCountOf, ITEM_TAG, plainFrameBytes } from './pixels';
import { isPlainSyntax, TRANSFER_SYNTAX } from './uids';

interface JsonElement {
  readonly vr?: string;
  readonly Value?: readonly unknown[];
  readonly InlineBinary?: string;
  readonly BulkDataURI?: string;
}

/** A file up to its pixel data, and the whole frames that are at hand. */
export interface FileStart {
  readonly header: ByteParts;
  readonly transferSyntax: string;
  readonly frameCount: number;
  /** Of one frame, if it is not compressed. */
  readonly frameBytes?: number;
  readonly frames: Uint8Array[];
}

const LONGEST_SHORT_VALUE = 0xfffe;
const uint32Bytes = (...values: number[]): Uint8Array => bytesOf(Uint32Array.from(values));
const PIXELS_TAG = 0x00107fe0;

async function toElement(
  { vr = 'UN', Value = [], InlineBinary, BulkDataURI }: JsonElement,
  fetchBulk: (uri: string) => Promise<Uint8Array>,
): Promise<Element> {
  const inline =
    InlineBinary && Uint8Array.from(atob(InlineBinary), (letter) => letter.charCodeAt(0));
  const values: Value[] = [];
  for (const value of Value) {
    const { Alphabetic, Ideographic, Phonetic } = (value ?? {}) as Record<string, string>;
    if (vr === 'SQ') values.push(await datasetFromJson(value ?? {}, fetchBulk));
    else if (typeof value !== 'object') values.push(value as Value);
    else values.push([Alphabetic, Ideographic, Phonetic].join('=').replace(/=+$/, ''));
  }
  // A long contour does not fit a short VR's length, and the standard then asks for UN.
  const isLongList = vr === 'DS' && values.length > LONGEST_SHORT_VALUE / 17;
  const bytes =
    inline || (BulkDataURI ? await fetchBulk(BulkDataURI) : isLongList && utf8(values.join('\\')));
  if (!bytes) return { vr, values };
  return {
    vr: bytes.length > LONGEST_SHORT_VALUE && !LONG_VRS.test(vr) ? 'UN' : vr,
    values: [],
    parts: [bytes],
  };
}

/** From the DICOM JSON model, without its pixels or what follows them. */
export async function datasetFromJson(
  json: object,
  fetchBulk: (uri: string) => Promise<Uint8Array>,
): Promise<Dataset> {
  const dataset: Record<string, Element> = {};
  for (const [key, element] of Object.entries(json)) {
    const tag = key.toUpperCase();
    if (/^[\dA-F]{8}$/.test(tag) && tag >= '0003' && tag < '7FE0' && !tag.endsWith('0000'))
      dataset[tag] = await toElement(element ?? {}, fetchBulk);
  }
  return dataset;
}

/** A frame of odd length may be padded. */
const isFrameOf = (frameBytes: number, { length }: Uint8Array): boolean =>
  length === frameBytes || length === frameBytes + (frameBytes % 2);

/** `first` is the first frame, which tells the compression where the server does not. */
export function startFromDataset(dataset: Dataset, first: Uint8Array, stated?: string): FileStart {
  const frameBytes = plainFrameBytes(dataset);
  const marked = { '\xff\xd8': '1.2.840.10008.1.2.4.50', '\xff\x4f': '1.2.840.10008.1.2.4.90' }[
    asciiAt(first, 0, 2)
  ];
  const isPlain = stated ? isPlainSyntax(stated) : isFrameOf(frameBytes, first);
  const transferSyntax = isPlain
    ? TRANSFER_SYNTAX.explicit
    : (stated ?? marked ?? text(dataset, 'AvailableTransferSyntaxUID'));
  if (!transferSyntax)
    throw new InputError(
      'The PACS did not say how its frames are compressed. Ask its administrator.',
    );
  return {
    header: encodeDicomParts(dataset, transferSyntax),
    transferSyntax,
    frameCount: frameCountOf(dataset),
    frameBytes: isPlain ? frameBytes : undefined,
    frames: [],
  };
}

/** What can be kept of a file that was cut short. Nothing if it cannot be finished frame by frame. */
export function startFromBytes(bytes: Uint8Array): FileStart | undefined {
  const start = isDicom(bytes) ? parseDicomStart(bytes) : undefined;
  if (!start) return undefined;
  const { dataset } = start;
  const transferSyntax = text(dataset, 'TransferSyntaxUID') ?? '';
  const isPlain = isPlainSyntax(transferSyntax);
  const isByFrame = isPlain || /\.1\.2\.(5|4\.([5789]\d|20\d))$/.test(transferSyntax);
  if (!isByFrame || frameCountOf(dataset) < 2) return undefined;
  const dataOffset = start.pixels.offset;
  const header = [
    bytes.subarray(0, dataOffset - (transferSyntax === TRANSFER_SYNTAX.implicit ? 8 : 12)),
  ];
  const [pixels, frameCount, frameBytes] = [
    bytes.subarray(dataOffset),
    frameCountOf(dataset),
    plainFrameBytes(dataset),
  ];
  if (!isPlain) {
    const found = compressedFramesIn(pixels, transferSyntax.endsWith('.2.5'), true);
    const frames = found.frames.map((parts) => (parts.length === 1 ? parts[0] : joinBytes(parts)));
    return { header, transferSyntax, frameCount, frames };
  }
  if (!Number.isInteger(frameBytes) || frameBytes === 0) return undefined;
  const length = Math.min(frameCount, Math.floor(pixels.length / frameBytes));
  const frames = Array.from({ length }, (_, at) =>
    pixels.subarray(at * frameBytes, (at + 1) * frameBytes),
  );
  return { header, transferSyntax, frameCount, frameBytes, frames };
}

/** The whole file, once `frames` holds them all. */
export function finishFile({ header, transferSyntax, frameBytes, frames }: FileStart): ByteParts {
  if (frameBytes === undefined) {
    const items = frames.flatMap((frame) => {
      const padding = new Uint8Array(frame.length % 2);
      return [uint32Bytes(ITEM_TAG, frame.length + padding.length), frame, padding];
    });
    return [
      ...header,
      uint32Bytes(PIXELS_TAG),
      utf8('OB\0\0'),
      uint32Bytes(0xffffffff, ITEM_TAG, 0),
      ...items,
      uint32Bytes(END_TAG, 0),
    ];
  }
  if (!frames.every((frame) => isFrameOf(frameBytes, frame)))
    throw new InputError(
      'The PACS sent frames of another size than it describes. Ask its administrator.',
    );
  const length = frames.length * frameBytes;
  const vr = transferSyntax === TRANSFER_SYNTAX.implicit ? [] : [utf8('OW\0\0')];
  const pixels = frames.map((frame) => frame.subarray(0, frameBytes));
  return [
    ...header,
    uint32Bytes(PIXELS_TAG),
    ...vr,
    uint32Bytes(length + (length % 2)),
    ...pixels,
    new Uint8Array(length % 2),
  ];
}
