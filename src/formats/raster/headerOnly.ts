// Under Node, a recording of plain grey frames is never read whole: each worker reads the frames that it needs.
import { InputError } from '../../common/errors';
import { partOfSource, readRange, type ByteSource, type FileRange } from '../../common/fileRange';
import type { Runner } from '../../workers/runner';
import { isDicom } from '../dicom/isDicom';
import type { InputFile } from '../common/inputFile';
import { checkSize } from '../common/limits';
import { isRaster, parseRaster } from './openRaster';
import { isSequence } from './raster';

/** The frames; or else that the header goes on, or that the file must be read whole. */
type Outcome = ByteSource[] | 'header is longer' | 'read whole';

/** Most headers end within the first. */
const HEADER_BYTES = [2 ** 20, 2 ** 22, 2 ** 24];
/** A file this small is read whole. */
export const [MIN_HEADER_ONLY_BYTES] = HEADER_BYTES;

function sequenceFrames(start: Uint8Array, file: FileRange): Outcome {
  let raster;
  try {
    raster = parseRaster(start);
  } catch {
    return 'header is longer';
  }
  const { sizes, type, channels, compressed, skip, data } = raster;
  if (data?.length === 0) return 'header is longer';
  const isPlain = type === 'uint8' && channels === 1 && !compressed && !skip && sizes.length === 3;
  if (!data || !isPlain || !isSequence(raster)) return 'read whole';
  const [frameBytes, count] = [sizes[0] * sizes[1], sizes[2]];
  if (data.byteOffset + count * frameBytes !== file.length) return 'read whole';
  checkSize(count, frameBytes);
  return Array.from({ length: count }, (_, at) => {
    const offset = data.byteOffset + at * frameBytes;
    return partOfSource(file, offset, offset + frameBytes);
  });
}

async function dicomFrames(start: Uint8Array, file: FileRange, runner: Runner): Promise<Outcome> {
  const { parseDicomStart } = await import('../dicom/parse');
  const { firstGreyFrame, readGreyFrames } = await import('../dicom/greyFrames');
  const header = parseDicomStart(start);
  if (!header) return 'header is longer';
  const first = firstGreyFrame(header);
  const read =
    first && (await readGreyFrames(partOfSource(file, first.offset, file.length), first, runner));
  // An odd length is padded with one byte.
  const isWhole = read?.cursor.framesLeft === 0 && file.length - read.cursor.offset <= 1;
  return isWhole ? read.frames : 'read whole';
}

/** Nothing if the file is of another kind, or has any fault, which reading it whole then reports. */
export async function readHeaderOnly(
  name: string,
  file: FileRange,
  runner: Runner,
): Promise<InputFile | undefined> {
  try {
    for (const length of HEADER_BYTES.filter((each) => each < file.length)) {
      const bytes = readRange({ ...file, length });
      if (!isDicom(bytes) && !isRaster(bytes)) return undefined;
      const frames = await (isDicom(bytes) ? dicomFrames : sequenceFrames)(bytes, file, runner);
      if (frames === 'read whole') return undefined;
      if (frames !== 'header is longer') return { name, bytes, frames };
    }
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
  }
  return undefined;
}
