// A cine with no poses becomes a recording by the user's word on how the probe moved.
import { InputError } from '../common/errors';
import { asStill, type ImageSeries } from '../formats/values/imageSeries';
import { acceptedDoubts, type ReadOptions } from '../formats/values/readOptions';
import type { Recording } from '../formats/values/recording';
import { compose, fromColumns, invert, transformPoint, type Affine } from '../geometry/affine';
import type { Vec3 } from '../geometry/vector';
import { likenessIn } from '../sweep/cine/likeness';
import { amountOf, checkTravel, describeTravel, probeAt } from '../sweep/cine/motion';
import { shareAt, withAmount, type CineMotion, type Travel } from '../sweep/cine/motion';
import { comesBack, jumpsIn, movingFrames } from '../sweep/cine/progress';
import type { Doubt } from '../sweep/doubts';
import { facePixelOf, maskBounds } from '../sweep/footprint';
import { drawMask } from '../sweep/mask';
import { copyFrame } from '../sweep/pixelSource';
import { describeFrameNumbers } from '../sweep/stale/skipStale';
import { stepsOf } from '../sweep/steps';
import { isTracked, type Frame, type Sweep } from '../sweep/sweep';
import { withMask } from './finishRecording';
import { askForPixelSize, chooseDepthSetting } from './poses/pixelSize';

/** A recording whose frames have no poses yet. */
export interface Cine extends Recording {
  /** Along a row, then down a column. */
  readonly pixelMm?: readonly number[];
  /** Its file says that it shows the heart. */
  readonly isCardiac?: boolean;
}

const MIN_FRAMES = 8;
/** Reconstruction leaves a gap that is much wider than this empty. */
const WIDEST_GAP_MM = 10;

const NOT_A_SWEEP = { code: 'NOT_A_SWEEP' };
const ONE_PASS =
  'A volume needs a cine in which the probe slides or fans one way over still tissue.';

const HEART: Doubt = {
  kind: 'heart',
  message: 'It is a cine of the heart, whose beat would be taken for the shape of the tissue.',
};
const COMES_BACK: Doubt = {
  kind: 'comes-back',
  message:
    'The picture comes back to what it showed before, as with a beating heart or a probe that turns back. Unless the cine is trimmed to one pass, the volume shows things twice.',
};

const approximation = (travel: Travel): string =>
  `APPROXIMATE: the probe was not tracked, and the frames are spread evenly over ${describeTravel(travel)}. Only lengths within a frame are true, and the volume may be mirrored.`;

export function cineOf(series: ImageSeries, options: ReadOptions): Cine {
  const { name, width, height, identity = {}, source, isCardiac } = series;
  if (series.frames.length < 2) throw new InputError(asStill(name).reason, NOT_A_SWEEP);
  const { others, pixelMm = series.statedPixelMm } = chooseDepthSetting(
    series,
    [],
    undefined,
    options,
  );
  // A region that overruns the frames was made for larger ones, and so was its pixel size.
  const isShrunk = series.region && (series.region.right > width || series.region.bottom > height);
  const maskShape = { rectangle: isShrunk ? undefined : series.region };
  const frames = series.frames.map((frame, at): Frame => {
    const isUnusable = frame.isBlank ? 'no image' : others.has(at) && 'other depth';
    return copyFrame(frame, { skipReason: isUnusable || 'trimmed' } as const);
  });
  const unmasked: Recording = {
    ...{ name, identity, source, maskShape },
    sweep: { width, height, frames, mask: drawMask(width, height, maskShape) },
    warnings: [...series.warnings],
    transformChain: [],
    maskSource: 'none',
  };
  const cine = withMask(unmasked, options.mask ?? 'auto');
  return { ...cine, pixelMm: isShrunk ? undefined : pixelMm, isCardiac };
}

function framesWithin({ frames }: Sweep, trim: CineMotion['trim']): number[] {
  const [first, last] = trim ?? [0, frames.length - 1];
  if (![first, last].every(Number.isInteger) || first < 0 || first > last || !frames[last]) {
    throw new InputError(`Trim the cine to a first and a last of its ${frames.length} frames.`);
  }
  return [...frames.keys()].slice(first, last + 1);
}

/** Throws for a cine that cannot give a volume, however far the probe went. */
export function checkCine(
  { sweep, isCardiac, pixelMm: statedMm }: Cine,
  options: ReadOptions,
): { within: number[]; moving: number[]; pixelMm: readonly number[]; doubts: string[] } {
  const ofHeart = acceptedDoubts(isCardiac ? [HEART] : [], options);
  const within = framesWithin(sweep, options.cine?.trim).filter(
    (at) => sweep.frames[at].skipReason === 'trimmed',
  );
  const likeness = likenessIn(sweep);
  const moving = movingFrames(within, likeness);
  if (moving.length === 0)
    throw new InputError(
      `The picture hardly changes: the probe never moves. ${ONE_PASS}`,
      NOT_A_SWEEP,
    );
  const recurring = acceptedDoubts(comesBack(within, likeness) ? [COMES_BACK] : [], options);
  if (moving.length < MIN_FRAMES) {
    throw new InputError(
      `The probe moves in only ${moving.length} frames, and a volume needs ${MIN_FRAMES}. Use a longer cine.`,
      NOT_A_SWEEP,
    );
  }
  const pixelMm = options.pixelMm ?? statedMm;
  if (!pixelMm) throw askForPixelSize();
  const jumps = jumpsIn(moving, likeness);
  const missing = `The picture jumps at ${describeFrameNumbers(jumps)}, so tissue is missing there. Trim the cine to one stretch.`;
  const doubts = [...ofHeart, ...recurring, ...(jumps.length > 0 ? [missing] : [])];
  return { within, moving, pixelMm, doubts };
}

function checkedGaps(sweep: Sweep): Sweep {
  if (stepsOf(sweep).every(({ gapMm }) => gapMm <= WIDEST_GAP_MM)) return sweep;
  throw new InputError(
    `Its frames would lie more than ${WIDEST_GAP_MM} mm apart. Check how far the probe went, or sweep more slowly.`,
  );
}

/** Spreads the frames in which the probe moves evenly over its travel. */
export function placeCine(cine: Cine, options: ReadOptions): Recording {
  const { name, sweep, identity, source, maskShape, maskSource } = cine;
  const { lengthMm, angleDeg, reverse } = options.cine ?? {};
  const travel = { lengthMm, angleDeg };
  checkTravel(travel);
  const { within, moving, pixelMm, ...found } = checkCine(cine, options);
  const [[across, down], [x, y]] = [pixelMm, facePixelOf(sweep)];
  const imageToProbe = fromColumns(
    [across, 0, 0],
    [0, down, 0],
    [0, 0, 1],
    [-x * across, -y * down, 0],
  );
  const frames = sweep.frames.map((frame, at): Frame => {
    const place = moving.indexOf(at);
    if (place < 0)
      return within.includes(at) ? copyFrame(frame, { skipReason: 'at rest' } as const) : frame;
    const share = (place / (moving.length - 1) - 0.5) * (reverse ? -1 : 1);
    return copyFrame(frame, { imageToReference: compose(probeAt(travel, share), imageToProbe) });
  });
  const doubts = [approximation(travel), ...found.doubts];
  return {
    ...{ name, identity, source, maskShape, maskSource, doubts, travel },
    sweep: checkedGaps({ ...sweep, frames }),
    warnings: [...doubts, ...cine.warnings],
    transformChain: [describeTravel(travel)],
  };
}

/** Takes what lies in the frame through this point along with that frame, when the travel changes. */
export function correctionAt(from: Travel, to: Travel, pointMm: Vec3): Affine {
  const share = shareAt(from, pointMm);
  return compose(probeAt(to, share), invert(probeAt(from, share)));
}

/** A placed cine's frames, spread over another length or angle. They then lie in new coordinates. */
export function withTravel(recording: Recording, from: Travel, given: CineMotion): Recording {
  checkTravel(given);
  if (Boolean(from.angleDeg) !== Boolean(given.angleDeg) || given.trim || given.reverse) {
    throw new InputError(
      `It was stored as ${describeTravel(from)}, and only that figure can be changed. For the rest, open the cine.`,
    );
  }
  const [travel, { sweep }] = [withAmount(from, amountOf(given)), recording];
  const { left, bottom } = maskBounds(sweep);
  const frames = sweep.frames.map((frame) => {
    if (!isTracked(frame)) return frame;
    const pose = frame.imageToReference;
    const correction = correctionAt(from, travel, transformPoint(pose, [left, bottom, 0]));
    return copyFrame(frame, { imageToReference: compose(correction, pose) });
  });
  const reworded = (texts: readonly string[] = []): string[] =>
    texts.map((text) => (text === approximation(from) ? approximation(travel) : text));
  return {
    ...recording,
    travel,
    sweep: checkedGaps({ ...sweep, frames, frameOfReferenceUid: undefined }),
    doubts: reworded(recording.doubts),
    warnings: reworded(recording.warnings),
    transformChain: [describeTravel(travel)],
  };
}
