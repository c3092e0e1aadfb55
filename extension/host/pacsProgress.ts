// How far a download has come, where the PACS does not state its length.

/** Calls `onMatch` with `length` bytes at each occurrence of `marker`, also across chunks. */
function scanFor(
  marker: readonly number[],
  length: number,
  onMatch: (bytes: Uint8Array) => void,
): (chunk: Uint8Array) => void {
  let tail: Uint8Array = new Uint8Array(0);
  function scan(bytes: Uint8Array): void {
    const last = bytes.length - length;
    for (
      let at = bytes.indexOf(marker[0]);
      at >= 0 && at <= last;
      at = bytes.indexOf(marker[0], at + 1)
    )
      if (bytes[at + 1] === marker[1] && marker.every((byte, n) => bytes[at + n] === byte))
        onMatch(bytes.subarray(at, at + length));
  }
  return (chunk) => {
    scan(Uint8Array.of(...tail, ...chunk.subarray(0, length - 1)));
    scan(chunk);
    tail = Uint8Array.of(...tail, ...chunk.subarray(1 - length)).subarray(1 - length);
  };
}

const PIXEL_DATA = [0xe0, 0x7f, 0x10, 0x00];
const ITEM = [0xfe, 0xff, 0x00, 0xe0];
const UNDEFINED_LENGTH = 0xffffffff;

/** Counts bytes if the pixels are uncompressed, and frames if they are compressed. */
export function instanceMeter(
  frames: number,
  uncompressedBytes: number,
): (chunk: Uint8Array) => number {
  let [receivedBytes, startedFrames] = [0, 0];
  let encoding: 'plain' | 'compressed' | undefined;
  const findPixels = scanFor(PIXEL_DATA, 12, (bytes) => {
    const length = new DataView(bytes.buffer, bytes.byteOffset).getUint32(
      bytes[4] === 0x4f ? 8 : 4,
      true,
    );
    // The size test skips an icon's pixel data.
    if (length === UNDEFINED_LENGTH) encoding = 'compressed';
    else if (length > uncompressedBytes / 2)
      [encoding, uncompressedBytes] = ['plain', receivedBytes + length];
  });
  const countFrames = scanFor(ITEM, 16, (bytes) => {
    const isJpeg = bytes[8] === 0xff && (bytes[9] === 0xd8 || bytes[9] === 0x4f);
    const isRle = bytes[8] > 0 && bytes[8] < 16 && bytes[9] === 0 && bytes[12] === 64;
    if (isJpeg || isRle) startedFrames++;
  });
  return (chunk) => {
    if (!encoding) findPixels(chunk);
    receivedBytes += chunk.length;
    if (encoding === 'compressed') countFrames(chunk);
    return encoding === 'compressed' && startedFrames > 1
      ? (startedFrames - 1) / frames
      : receivedBytes / uncompressedBytes;
  };
}

/** By counting the files that have begun. */
export function seriesMeter(instances: number): (chunk: Uint8Array) => number {
  let started = 0;
  const count = scanFor([0x44, 0x49, 0x43, 0x4d, 0x02, 0x00], 6, () => started++);
  return (chunk) => {
    count(chunk);
    return Math.max(0, started - 1) / instances;
  };
}
