// The size of a pixel, which a calibration or the images may state, and the depth setting that changes it.
import type { InputError } from '../../common/errors';
import type { ImageSeries, Zoom } from '../../formats/values/imageSeries';
import { needsOption, type ReadOptions } from '../../formats/values/readOptions';
import { compose, fromColumns, type Affine } from '../../geometry/affine';
import type { Doubt } from '../../sweep/doubts';
import { formatSize, pixelSizeOf } from '../../sweep/poseChecks';
import { describeFrameNumbers } from '../../sweep/stale/skipStale';
import type { Poses } from '../../sweep/stale/stalePoses';
import { PIXEL_TOLERANCE } from './matchCalibration';

const isSameSize = (a: readonly number[], b: readonly number[], tolerance = 0.01): boolean =>
  a.every((mm, at) => Math.abs(mm / b[at] - 1) <= tolerance);

const holdsSize = (pose: Affine): boolean => !isSameSize(pixelSizeOf(pose), [1, 1]);

export const askForPixelSize = (): InputError =>
  needsOption(
    'Nothing states the size of a pixel, so lengths cannot be known. Give a calibration that holds it, or --pixel-size in mm.',
    {
      option: 'pixelMm',
      question: 'Nothing states the size of a pixel. How many millimetres is it?',
      choices: [],
    },
  );

/** Applies the pixel size once: the calibration's if it has one, else the one that is stated. */
export function resolvePixelSize(
  poses: Poses,
  statedMm: readonly number[] | undefined,
  warnings: Set<string>,
  doubts: Doubt[],
): Poses {
  const first = poses.find(Boolean);
  if (!first) return poses;
  if (holdsSize(first)) {
    const calibratedMm = pixelSizeOf(first);
    if (!statedMm || isSameSize(calibratedMm, statedMm)) return poses;
    const sizes = `The calibration gives pixels of ${formatSize(calibratedMm)}, but the images state ${formatSize(statedMm)}.`;
    if (isSameSize(calibratedMm, statedMm, PIXEL_TOLERANCE))
      warnings.add(`${sizes} The calibration's is used.`);
    else
      doubts.push({
        kind: 'calibration',
        message: `${sizes} The calibration's is used, but was probably made at another depth setting.`,
      });
    return poses;
  }
  if (!statedMm) throw askForPixelSize();
  if (isSameSize(statedMm, [1, 1], 0)) return poses;
  warnings.add(
    `The calibration holds no pixel size, so the stated ${formatSize(statedMm)} is used.`,
  );
  const toMm = fromColumns([statedMm[0], 0, 0], [0, statedMm[1], 0], [0, 0, 1], [0, 0, 0]);
  return poses.map((pose) => pose && compose(pose, toMm));
}

/**
 * An image may state axes and an origin of its own. 3D Slicer's transforms act on the millimetres
 * that those give; PLUS's act on pixels. Undefined if the poses act on pixels.
 */
export function applyImageAxes(
  poses: Poses,
  { ownAxes: pixelToMm, isFromSlicer }: ImageSeries,
  warnings: Set<string>,
): Poses | undefined {
  const first = poses.find(Boolean);
  if (!first || !pixelToMm) return undefined;
  // A calibration fitted with a free scale is near 1, though not exactly.
  const actsOnMm = pixelSizeOf(first).every((mm) => Math.abs(mm - 1) < 0.15);
  const fields = 'own axes or origin (TransformMatrix and Offset, or their NRRD equals)';
  if (isFromSlicer ? holdsSize(pixelToMm) && !actsOnMm : !actsOnMm) {
    warnings.add(`The images' ${fields} are not used, since the calibration acts on pixels.`);
    return undefined;
  }
  if (!isFromSlicer)
    warnings.add(`The images' ${fields} are applied before the poses. PLUS would ignore them.`);
  return poses.map((pose) => pose && compose(pose, pixelToMm));
}

interface Setting extends Zoom {
  readonly frames: number[];
}

/** A frame that states none keeps that of the frame before. */
function settingsOf(zooms: readonly Zoom[]): Setting[] {
  const settings: Setting[] = [];
  let zoom: Zoom = {
    pixelMm: zooms.find((each) => each.pixelMm)?.pixelMm,
    depth: zooms.find((each) => each.depth)?.depth,
  };
  for (const [frame, own] of zooms.entries()) {
    const { pixelMm, depth } = (zoom = {
      pixelMm: own.pixelMm ?? zoom.pixelMm,
      depth: own.depth ?? zoom.depth,
    });
    const same = settings.find(
      (each) => each.depth === depth && isSameSize(each.pixelMm ?? [], pixelMm ?? []),
    );
    if (same) same.frames.push(frame);
    else settings.push({ pixelMm, depth, frames: [frame] });
  }
  return settings;
}

const describe = ({ pixelMm, depth, frames }: Setting): string =>
  `${describeFrameNumbers(frames)} (${pixelMm ? `pixels of ${formatSize(pixelMm)}` : `depth ${depth}`})`;

function askForSetting(settings: readonly Setting[]): InputError {
  const offered = settings.slice(0, 8);
  return needsOption(
    'The depth or zoom changes within the recording, and one calibration fits one setting. Choose its frames: ' +
      `${offered.map((each, at) => `--depth-setting ${at + 1} for ${describe(each)}`).join('; ')}.`,
    {
      option: 'depthSetting',
      question:
        'The depth or zoom changes within the recording. For which frames was the calibration made?',
      choices: offered.map((each, at) => ({
        label: describe(each),
        options: { depthSetting: at + 1 },
      })),
    },
  );
}

/**
 * The frames of another depth setting than the calibration's, and the pixel size that the rest
 * state. A new depth also moves the image on the screen, so rescaling them would misplace them.
 */
export function chooseDepthSetting(
  { zooms = [], warnings }: ImageSeries,
  poses: Poses,
  calibratedDepthMm: number | undefined,
  { depthSetting }: ReadOptions,
): { others: ReadonlySet<number>; pixelMm?: readonly number[] } {
  const settings = settingsOf(zooms);
  if (settings.length <= 1) return { others: new Set(), pixelMm: settings[0]?.pixelMm };
  const poseOf = ({ frames }: Setting): Affine | undefined =>
    frames.map((at) => poses[at]).find(Boolean);
  const sizesMm = settings
    .flatMap((each) => [poseOf(each) ?? []].map((pose) => pixelSizeOf(pose)))
    .filter(([mm]) => mm > 0);
  // The recorder has changed the calibration with the depth.
  if (!depthSetting && sizesMm.some((sizeMm) => !isSameSize(sizeMm, sizesMm[0])))
    return { others: new Set() };
  const fitting = settings.filter(({ pixelMm, depth }) =>
    pixelMm
      ? sizesMm[0] && isSameSize(sizesMm[0], pixelMm, PIXEL_TOLERANCE)
      : depth === calibratedDepthMm,
  );
  const chosen = depthSetting ? settings[depthSetting - 1] : fitting.length === 1 && fitting[0];
  if (!chosen) throw askForSetting(settings);
  const others = settings.filter((each) => each !== chosen).flatMap(({ frames }) => frames);
  warnings.add(
    `The depth or zoom changes within the recording, so ${others.length} frames are skipped. The calibration is used for ${describe(chosen)}.`,
  );
  return { others: new Set(others), pixelMm: chosen.pixelMm };
}
