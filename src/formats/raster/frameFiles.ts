// One MetaImage file for each frame, as CustusX and FAST record them: NAME_0.mhd, NAME_1.mhd, ...
import { InputError } from '../../common/errors';
import { column, compose, fromColumns, IDENTITY, type Affine } from '../../geometry/affine';
import { length } from '../../geometry/vector';
import { decodeText, parseDecimal } from '../common/bytes';
import type { ImageSeries } from '../values/imageSeries';
import { withFileName, type InputFile } from '../common/inputFile';
import { checkSize } from '../common/limits';
import { readFrameSamples, type Sequence } from '../plus/readSequence';
import { isSequence } from './raster';
import { metaImagePlacement } from '../volume/metaImageVolume';

const NUMBERED = /^(.*?)[_-]?(\d+)\.mh[ad]$/i;
/** What CustusX writes beside the frames. */
const SIDE_FILE = /^\.(fp|tp|fts|tts|probedata\.xml|mask\.(mhd|z?raw)|\w*meta\w*|README\.txt)$/i;

export interface FrameFiles {
  readonly stem: string;
  readonly frames: Sequence[];
}

/** The sets of two or more numbered files that hold one frame each. */
export function findFrameFiles(sequences: readonly Sequence[]): FrameFiles[] {
  const sets = new Map<string, FrameFiles>();
  for (const sequence of sequences) {
    const stem = NUMBERED.exec(sequence.name)?.[1];
    if (stem === undefined || sequence.frames.length !== 1 || isSequence(sequence.raster)) continue;
    if (!sets.has(stem)) sets.set(stem, { stem, frames: [] });
    sets.get(stem)?.frames.push(sequence);
  }
  const numberOf = ({ name }: Sequence): number => Number(NUMBERED.exec(name)?.[2]);
  for (const { frames } of sets.values()) frames.sort((a, b) => numberOf(a) - numberOf(b));
  return [...sets.values()].filter(({ frames }) => frames.length > 1);
}

export const isSideFile = ({ stem }: FrameFiles, { name }: { name: string }): boolean =>
  (name.startsWith(stem) && SIDE_FILE.test(name.slice(stem.length))) || /README\.txt$/i.test(name);

/** The header's placement, or the `.fp` file's pose with the header's pixel size. */
function poseOf(
  { raster }: Sequence,
  listed?: readonly (Affine | undefined)[],
  at = 0,
): Affine | undefined {
  const placement = metaImagePlacement(raster);
  if (!listed) return placement;
  const [x, y] = [0, 1].map((axis) => length(column(placement, axis)));
  const pose = listed[at];
  return pose && compose(pose, fromColumns([x, 0, 0], [0, y, 0], [0, 0, 1], [0, 0, 0]));
}

/** Its `tracking` has no links if the frames all lie in one place. */
export async function readFrameFiles(
  { stem, frames: sequences }: FrameFiles,
  files: readonly InputFile[],
  others: readonly Sequence[],
): Promise<ImageSeries> {
  const [{ name, raster }] = sequences;
  const [[width, height], warnings] = [raster.sizes, new Set<string>()];
  const fits = (each: Sequence): boolean =>
    `${each.raster.sizes.slice(0, 2)}` === `${width},${height}`;
  if (!sequences.every(fits))
    throw new InputError(`${name}: The frames differ in size. Give one sweep at a time.`);
  checkSize(sequences.length, width * height);
  const { createFrameCollector } = await import('./collectFrames');
  const { readPoseTable } = await import('../tables/poseTable');
  const collector = createFrameCollector(warnings);
  for (const each of sequences)
    for (const samples of await withFileName(each.name, () => readFrameSamples(each)))
      collector.add(samples, width * height);

  const [posesFile, timesFile] = ['.fp', '.fts'].map((end) =>
    files.find((file) => file.name === stem + end),
  );
  const listed =
    posesFile && (await withFileName(posesFile.name, () => readPoseTable(posesFile.bytes).poses));
  const stampsMs =
    timesFile &&
    (decodeText(timesFile.bytes).match(/\S+/g) ?? []).map((word) => parseDecimal(word));
  // A frame's number is its row, so a frame that was deleted shifts no pose.
  const numbers = sequences.map((each) => Number(NUMBERED.exec(each.name)?.[2]));
  const rows = listed?.length === numbers.length ? numbers.map((_, at) => at) : numbers;
  if (listed && rows[rows.length - 1] >= listed.length)
    throw new InputError(
      `${stem}.fp has ${listed.length} poses, too few for the frames. Copy it again.`,
    );
  const poses = await withFileName(name, () =>
    sequences.map((each, at) => poseOf(each, listed, rows[at])),
  );
  const timesS = rows.map((row) => (stampsMs?.[row] ?? NaN) / 1000);
  const isTimed = timesS.every(Number.isFinite);
  const moves = poses.some((pose) => `${pose}` !== `${poses[0]}`);
  const links = moves ? [{ from: 'Image', to: 'Reference', at: (row: number) => poses[row] }] : [];

  const maskFile = others.find((each) => each.name === `${stem}.mask.mhd` && fits(each));
  const [mask] = maskFile
    ? await withFileName(maskFile.name, () => readFrameSamples(maskFile))
    : [];
  const statedPixelMm = [0, 1].map((axis) => length(column(poses.find(Boolean) ?? IDENTITY, axis)));
  return {
    name,
    width,
    height,
    frames: (await collector.finish(width)).map((image, at) => ({
      ...image,
      timeS: isTimed ? timesS[at] : undefined,
      fileName: sequences[at].name,
    })),
    warnings,
    tracking: { name, links, count: poses.length, timesS: isTimed ? timesS : undefined },
    statedPixelMm: statedPixelMm.some((mm) => mm !== 1) ? statedPixelMm : undefined,
    // A mask that keeps everything says nothing, and one may still be found.
    mask:
      mask?.includes(0) && mask.some(Boolean)
        ? Uint8Array.from(mask, (value) => (value ? 1 : 0))
        : undefined,
  };
}
