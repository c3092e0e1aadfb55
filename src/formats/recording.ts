import { InputError } from '../common/errors';
import { column, type Affine } from '../geometry/affine';
import { cross, length } from '../geometry/vector';
import { reviewGeometry } from '../sweep/poseChecks';
import type { Lag } from '../sweep/lag';
import type { MASK_SOURCES, MaskShape } from '../sweep/mask';
import { isTracked, type Sweep } from '../sweep/sweep';
import { attachPoses, measureLag } from './attachPoses';
import type { Identity, SourceSeries } from './dicom/identity';
import { namingFile, type InputFile } from './inputFile';
import type { ReadOptions } from './readOptions';
import { sortInputs, type Inputs } from './sortInputs';
import { withMask } from './withMask';

export type { InputFile, ReadOptions };

/** A sweep with what its files say about it. Plain data, which survives structured cloning. */
export interface Recording {
  /** The name of its (first) file. */
  readonly name: string;
  readonly sweep: Sweep;
  readonly warnings: string[];
  /** Patient and study. Empty for files other than DICOM. */
  readonly identity: Identity;
  /** The DICOM instances that hold it. */
  readonly source?: SourceSeries;
  /** The voxel size that the PLUS config asks for; conversion to DICOM keeps it. */
  readonly spacingMm?: number;
  /** Where the poses come from: the transforms in the order applied, or the DICOM attributes. */
  readonly transformChain: readonly string[];
  /** The lag that was given or estimated. */
  readonly lagMs?: number;
  /** What the sweep's mask was drawn from. A `stored` mask is only a bitmap. */
  readonly maskShape?: MaskShape;
  /** With `none`, nothing was given or found: the whole frame or DICOM's tissue region counts. */
  readonly maskSource: keyof typeof MASK_SOURCES;
  /** DICOM whose frames are the slices of a finished volume, which `readVolume` reads as it is. */
  readonly isVolume?: boolean;
}

/** Wide enough for any mistake of unit, which gets a doubt of its own. */
function givesPixelsASize(pose: Affine): boolean {
  const [across, down] = [column(pose, 0), column(pose, 1)];
  const area = length(cross(across, down));
  return (
    pose.every((value) => Math.abs(value) < 1e12) &&
    area > 1e-14 &&
    area > 0.01 * length(across) * length(down)
  );
}

function checkPoses({ frames }: Sweep): void {
  if (!frames.some(isTracked)) {
    throw new InputError(
      `None of its ${frames.length} frames has both an image and valid tracking. ` +
        'Record again with the markers in view of the tracker.',
    );
  }
  const flat = frames.findIndex(({ imageToReference: pose }) => pose && !givesPixelsASize(pose));
  if (flat >= 0) {
    throw new InputError(
      `The pose of frame ${flat} gives pixels no usable size or place. Check the calibration.`,
    );
  }
}

function finish(read: Recording, { mask }: ReadOptions): Recording {
  checkPoses(read.sweep);
  const warnings = new Set(read.warnings);
  const sweep = reviewGeometry(read.sweep, warnings);
  const reviewed = { ...read, sweep, warnings: [...warnings] };
  const recording =
    mask || read.maskSource === 'none' ? withMask(reviewed, mask ?? 'auto') : reviewed;
  if (recording.sweep.mask.includes(1)) return recording;
  throw new InputError('The clip rectangle, fan or region keeps no pixel. Correct the mask.');
}

const nothingIn = (leftOut: readonly string[]): InputError =>
  new InputError(
    leftOut[0] ?? 'There is no ultrasound here. Give tracked DICOM or a PLUS sequence.',
  );

/**
 * Reads any mix of DICOM, PLUS sequences, PNG or JPEG frames and pose tables, with at most one
 * calibration among them. Gives at least one recording. Frames are views into the files' bytes
 * wherever they can be.
 */
export async function readRecordings(
  files: readonly InputFile[],
  options: ReadOptions = {},
  signal?: AbortSignal,
): Promise<Recording[]> {
  const inputs = await sortInputs(files, signal);
  try {
    return await finishAll(inputs, options);
  } catch (error) {
    // What is missing may be a file that was given, but in a form that we do not know.
    const { unknown } = inputs;
    if (!(error instanceof InputError && error.message.includes('missing') && unknown.length > 0))
      throw error;
    throw new InputError(
      `${error.message} Not understood: ${unknown.slice(0, 3).join(', ')}. A matrix is 16 plain ` +
        'numbers, and a pose table has the header time,x,y,z,qw,qx,qy,qz.',
    );
  }
}

async function finishAll(inputs: Inputs, options: ReadOptions): Promise<Recording[]> {
  const { recordings: dicom, pairs, config, leftOut } = inputs;
  const recordings = [];
  for (const read of dicom)
    recordings.push(await namingFile(read.name, () => finish(read, options)));
  for (const { series, tracking } of pairs) {
    const read = (): Recording => finish(attachPoses(series, tracking, config, options), options);
    recordings.push(await namingFile(series.name, read));
  }
  if (recordings.length === 0) throw nothingIn(leftOut);
  const { warnings } = recordings[0];
  for (const reason of leftOut) warnings.push(`Left out ${reason}`);
  if (config && pairs.length === 0)
    warnings.push('The PLUS config is not used: DICOM holds its own calibration.');
  if (options.lagMs && dicom.length > 0) warnings.push('The lag is not applied to tracked DICOM.');
  return recordings;
}

/** The lag of a water-tank recording. Unlike reading it with `lagMs: 'auto'`, this needs no calibration. */
export async function readLag(files: readonly InputFile[], signal?: AbortSignal): Promise<Lag> {
  const { recordings, pairs, config, leftOut } = await sortInputs(files, signal);
  if (pairs.length + recordings.length === 0) throw nothingIn(leftOut);
  if (pairs.length !== 1) {
    throw new InputError(
      'Give one water-tank recording: a PLUS sequence, or images and a stream of poses.',
    );
  }
  const [{ series, tracking }] = pairs;
  return namingFile(series.name, () => measureLag(series, tracking, config));
}
