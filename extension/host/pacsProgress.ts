// How far a download has come, where the PACS does not state its length.

/** Calls `found` with the bytes at each place that starts with `marker`, across pieces. */
function scanFor(
  marker: readonly number[],
  length: number,
  found: (bytes: Uint8Array) => void,
): (piece: Uint8Array) => void {
  let tail: Uint8Array = new Uint8Array(0);
  function scan(bytes: Uint8Array): void {
    const last = bytes.length - length;
    for (
      let at = bytes.indexOf(marker[0]);
      at >= 0 && at <= last;
      at = bytes.indexOf(marker[0], at + 1)
    )
      if (bytes[at + 1] === marker[1] && marker.every((byte, n) => bytes[at + n] === byte))
        found(bytes.subarray(at, at + length));
  }
  return (piece) => {
    scan(Uint8Array.of(...tail, ...piece.subarray(0, length - 1)));
    scan(piece);
    tail = Uint8Array.of(...tail, ...piece.subarray(1 - length)).subarray(1 - length);
  };
}

const PIXEL_DATA = [0xe0, 0x7f, 0x10, 0x00];
const ITEM = [0xfe, 0xff, 0x00, 0xe0];
const UNDEFINED_LENGTH = 0xffffffff;

/** By bytes if the pixels are plain, and by counting frames if they are compressed. */
export function instanceMeter(frames: number, plainBytes: number): (piece: Uint8Array) => number {
  let [receivedBytes, startedFrames] = [0, 0];
  let form: 'plain' | 'compressed' | undefined;
  const findPixels = scanFor(PIXEL_DATA, 12, (bytes) => {
    const length = new DataView(bytes.buffer, bytes.byteOffset).getUint32(
      bytes[4] === 0x4f ? 8 : 4,
      true,
    );
    // An icon has pixel data too, but little.
    if (length === UNDEFINED_LENGTH) form = 'compressed';
    else if (length > plainBytes / 2) [form, plainBytes] = ['plain', receivedBytes + length];
  });
  const countFrames = scanFor(ITEM, 16, (bytes) => {
    const isJpeg = bytes[8] === 0xff && (bytes[9] === 0xd8 || bytes[9] === 0x4f);
    const isRle = bytes[8] > 0 && bytes[8] < 16 && bytes[9] === 0 && bytes[12] === 64;
    if (isJpeg || isRle) startedFrames++;
  });
  return (piece) => {
    if (!form) findPixels(piece);
    receivedBytes += piece.length;
    if (form === 'compressed') countFrames(piece);
    return form === 'compressed' && startedFrames > 1
      ? (startedFrames - 1) / frames
      : receivedBytes / plainBytes;
  };
}

/** By counting the files that have begun. */
export function seriesMeter(instances: number): (piece: Uint8Array) => number {
  let started = 0;
  const count = scanFor([0x44, 0x49, 0x43, 0x4d, 0x02, 0x00], 6, () => started++);
  return (piece) => {
    count(piece);
    return Math.max(0, started - 1) / instances;
  };
}
