import { asciiAt } from '../common/bytes';

/** As ffmpeg names them. */
export type Container =
  | 'mov'
  | 'matroska'
  | 'avi'
  | 'mpegts'
  | 'mpeg'
  | 'mpegvideo'
  | 'asf'
  | 'flv'
  | 'mxf'
  | 'ogg'
  | 'h264'
  | 'hevc';

/** MPEG-TS's packets and where in each the sync byte is: plain, as in .m2ts, and with error correction. */
const TS_LAYOUTS = [
  [188, 0],
  [192, 4],
  [204, 0],
];

export function containerOf(bytes: Uint8Array): Container | undefined {
  const start = asciiAt(bytes, 0, 12);
  if (/^[^]{4}(ftyp(?!hei|mif1|avif)|moov|mdat|wide)/.test(start) && bytes[0] < 0x20) return 'mov';
  if (start.startsWith('\x1aE\xdf\xa3')) return 'matroska';
  if (/^RIFF[^]{4}AVI /.test(start)) return 'avi';
  if (start.startsWith('0&\xb2u')) return 'asf';
  if (start.startsWith('\0\0\x01\xba')) return 'mpeg';
  if (start.startsWith('\0\0\x01\xb3')) return 'mpegvideo';
  if (start.startsWith('FLV\x01')) return 'flv';
  if (start.startsWith('\x06\x0e\x2b\x34')) return 'mxf';
  if (start.startsWith('OggS')) return 'ogg';
  const isTs = TS_LAYOUTS.some(([size, sync]) =>
    [0, 1, 2, 3].every((packet) => bytes[packet * size + sync] === 0x47),
  );
  return isTs && bytes.subarray(0, TS_LAYOUTS[0][0]).includes(0) ? 'mpegts' : undefined;
}

/** One decoded frame. A decoder hands them over in the order shown. */
export interface DecodedVideoFrame {
  readonly width: number;
  readonly height: number;
  /** Grey, or red, green and blue, for each pixel. */
  readonly samples: Uint8Array;
  readonly timeS: number;
}

export const CONVERT_VIDEO = 'ffmpeg -i IN -fps_mode passthrough -c:v libvpx-vp9 -crf 10 OUT.webm';
