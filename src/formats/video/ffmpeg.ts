// Decoding under Node, which has no WebCodecs.
import { InputError } from '../../common/errors';
import { asciiAt } from '../common/bytes';
import { wholeBytesOf, type InputFile } from '../common/inputFile';
import { checkSize } from '../common/limits';
import type { Container, DecodedVideoFrame } from './containers';

type Picture = Omit<DecodedVideoFrame, 'timeS'>;

/** Naming the container keeps a playlist, posing as video, from opening other files or addresses. */
const argumentsFor = (container: Container, path: string): string[] => [
  ...['-nostdin', '-hide_banner', '-nostats', '-loglevel', 'level+info', '-xerror'],
  ...['-protocol_whitelist', 'file', '-f', container, '-i', path, '-map', '0:v:0'],
  // Retiming to one frame a second outputs each frame exactly once, with options that ffmpeg 4.2
  // has.
  ...['-vf', 'showinfo=checksum=0,settb=1,setpts=N', '-r', '1'],
  ...['-sws_flags', 'accurate_rnd+full_chroma_int', '-pix_fmt', 'rgb24'],
  ...['-c:v', 'ppm', '-f', 'image2pipe', '-'],
];

/** Each is a line of text with its size, then its pixels. */
async function* splitPictures(stream: AsyncIterable<Uint8Array>): AsyncGenerator<Picture> {
  let [header, filled] = ['', 0];
  let picture: Picture | undefined;
  for await (const chunk of stream) {
    for (let at = 0; at < chunk.length;) {
      if (!picture) {
        header += asciiAt(chunk, at, ++at);
        const [width, height] = /^P6\s(\d+) (\d+)\s255\s$/.exec(header)?.slice(1).map(Number) ?? [];
        if (!width) continue;
        checkSize(1, width * height);
        [picture, header, filled] = [
          { width, height, samples: new Uint8Array(3 * width * height) },
          '',
          0,
        ];
      }
      const part = chunk.subarray(at, at + picture.samples.length - filled);
      picture.samples.set(part, filled);
      [at, filled] = [at + part.length, filled + part.length];
      if (filled < picture.samples.length) continue;
      yield picture;
      picture = undefined;
    }
  }
}

/** The frames' times, from what the filter `showinfo` prints. */
function timesIn(log: string): number[] {
  const [, numerator, denominator] = /config in time_base: (\d+)\/(\d+)/.exec(log) ?? [];
  const stamps = [...log.matchAll(/ n: *\d+ +pts: *(\S+)/g)];
  return stamps.map(([, stamp]) => (Number(stamp) * Number(numerator)) / Number(denominator));
}

/** Hands over each frame, and then gives their times. */
export async function decodeWithFfmpeg(
  file: InputFile,
  container: Container,
  onFrame: (picture: Picture) => void,
  signal?: AbortSignal,
): Promise<number[]> {
  const { spawn } = process.getBuiltinModule('node:child_process');
  const { mkdtemp, rm, writeFile } = process.getBuiltinModule('node:fs/promises');
  // An MP4 file's index is often at its end, which ffmpeg cannot reach through a pipe.
  const folder = await mkdtemp(`${process.getBuiltinModule('node:os').tmpdir()}/freehand-us-`);
  try {
    const path = typeof file.whole === 'string' ? file.whole : `${folder}/video`;
    if (path !== file.whole) await writeFile(path, await wholeBytesOf(file));
    const child = spawn('ffmpeg', argumentsFor(container, `file:${path}`), { signal });
    let [log, count] = ['', 0];
    child.stderr.on('data', (chunk) => (log += chunk));
    const ended = new Promise<number | null | NodeJS.ErrnoException>((resolve) => {
      child.on('error', resolve).on('close', resolve);
    });
    try {
      for await (const picture of splitPictures(child.stdout)) {
        onFrame(picture);
        count++;
      }
    } catch (error) {
      child.kill('SIGKILL');
      throw error;
    }
    const outcome = await ended;
    signal?.throwIfAborted();
    if (outcome && typeof outcome === 'object') {
      throw new InputError(
        'Reading this video needs the program ffmpeg on the PATH. Install it (on Debian: apt install ffmpeg), or give the frames as PNG.',
        { code: 'NO_FFMPEG', cause: outcome },
      );
    }
    const timesS = timesIn(log);
    if (outcome !== 0 || timesS.length !== count || /\[(error|fatal)\]/.test(log))
      throw new InputError(
        'The video is cut short or damaged, or has no picture. Copy or export it again.',
      );
    if (new Set(log.match(/(?<= n:.* s:)\d+x\d+/g)).size > 1)
      throw new InputError('The size of its frames changes. Give one sweep at a time.');
    return timesS;
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}
