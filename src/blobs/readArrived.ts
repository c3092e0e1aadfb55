// The workers' side of reading an instance while it is downloaded: first its header, then its frames.
import type { Runner } from '../workers/runner';
import { asciiAt } from '../formats/common/bytes';
import { firstGreyFrame, readGreyFrames, type FrameCursor } from '../formats/dicom/greyFrames';
import { parseDicomStart } from '../formats/dicom/parse';
import { readDicomRecordings } from '../formats/dicom/readSweeps';
import { checkRecording } from '../recording/finishRecording';
import { boundaryOf, findParts } from '../formats/dicom/multipart';
import { readBlob } from '../formats/common/inputFile';
import type { Recording } from '../formats/values/recording';

/** The reply so far. */
export interface PartialBody {
  readonly blob: Blob;
  readonly contentType?: string;
}

export interface ArrivedHeader {
  /** Its frames have no pixels yet, and its mask is the one stored or else the whole region. */
  readonly recording: Recording;
  readonly cursor: FrameCursor;
}

export interface ArrivedFrames {
  readonly frames: readonly Uint8Array[];
  readonly cursor: FrameCursor;
  /** More bytes had arrived than one round takes. */
  readonly hasMore: boolean;
  /** These were the last frames, and the reply ends as it should. */
  readonly isWhole: boolean;
}

/** Most headers end within the first. A longer one than the last is not waited for. */
const HEADER_BYTES = [2 ** 20, 2 ** 24];
/** So that the first planes need not wait for all that a fast network has brought. */
const ROUND_BYTES = 2 ** 24;
const LONGEST_ENDING = 128;

async function readHeader(name: string, bytes: Uint8Array): Promise<ArrivedHeader | undefined> {
  const header = parseDicomStart(bytes);
  const first = header && firstGreyFrame(header);
  if (!first) return undefined;
  const frames = Array.from({ length: first.framesLeft }, () => new Uint8Array());
  const [read] = (await readDicomRecordings([{ name, bytes, frames }], 'none', {})).recordings;
  if (read?.sweep.frames.length !== frames.length || read.isVolume) return undefined;
  const cursor = { ...first, offset: bytes.byteOffset + first.offset };
  return { recording: checkRecording(read), cursor };
}

/** Nothing for an instance that must be read whole. */
export async function readArrivedHeader(
  name: string,
  { blob, contentType }: PartialBody,
): Promise<ArrivedHeader | 'not yet' | undefined> {
  for (const length of HEADER_BYTES) {
    const [part] = findParts(await readBlob(blob.slice(0, length)), contentType);
    if (part && parseDicomStart(part.bytes)) return readHeader(name, part.bytes);
    if (blob.size < length) return 'not yet';
  }
  return undefined;
}

/** True if nothing but the reply's end follows the pixels. */
async function endsAt(offset: number, { blob, contentType }: PartialBody): Promise<boolean> {
  if (blob.size - offset > LONGEST_ENDING) return false;
  const rest = asciiAt(await readBlob(blob.slice(offset)), 0, LONGEST_ENDING).replace(/^\0/, '');
  const boundary = boundaryOf(contentType);
  return rest.trim() === (boundary ? `--${boundary}--` : '');
}

/** The next whole frames. Nothing if the instance must be read whole after all. */
export async function readArrivedFrames(
  body: PartialBody,
  cursor: FrameCursor,
  runner: Runner,
): Promise<ArrivedFrames | undefined> {
  const { offset, format, framesLeft } = cursor;
  const length = Math.max(
    format.compression ? ROUND_BYTES / 4 : ROUND_BYTES,
    4 * format.width * format.height,
  );
  const data = await readBlob(body.blob.slice(offset, offset + length));
  const read = framesLeft > 0 ? await readGreyFrames(data, cursor, runner) : { frames: [], cursor };
  return (
    read && {
      frames: read.frames as Uint8Array[],
      cursor: read.cursor,
      hasMore: read.frames.length > 0 && offset + length < body.blob.size,
      isWhole: read.cursor.framesLeft === 0 && (await endsAt(read.cursor.offset, body)),
    }
  );
}
