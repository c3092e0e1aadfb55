import { InputError } from '../common/errors';
import type { Affine } from '../geometry/affine';
import { settlePixelSize } from '../sweep/poseChecks';
import { maskBounds } from '../sweep/footprint';
import { estimateLag, type Lag } from '../sweep/lag';
import { drawMask, type MaskShape } from '../sweep/mask';
import { posesAt } from '../sweep/poseStream';
import type { Frame } from '../sweep/sweep';
import type { ImageSeries, Tracking } from './imageSeries';
import type { PlusConfig } from './plus/config';
import { chooseRoute, CROPPED } from './plus/route';
import { describeStep, posesAlong } from './plus/transformGraph';
import type { ReadOptions, Recording } from './recording';

/** No tracker is this slow. */
const LONGEST_INTERVAL_S = 0.9;

type Poses = readonly (Affine | undefined)[];

/** A config's shapes describe the whole image, unless it names the cropped one or fits in it. */
function configuredShape(
  { crop, width, height }: ImageSeries,
  config?: PlusConfig,
): MaskShape | undefined {
  const { rectangle, fan } = config?.shape ?? {};
  if (!rectangle && !fan) return undefined;
  const fits = rectangle && rectangle.right <= width && rectangle.bottom <= height;
  if (!crop || config?.imageFrame === CROPPED || fits) return config?.shape;
  const { 12: x, 13: y } = crop;
  return {
    rectangle: rectangle && {
      left: rectangle.left + x,
      top: rectangle.top + y,
      right: rectangle.right + x,
      bottom: rectangle.bottom + y,
    },
    fan: fan && { ...fan, apex: [fan.apex[0] + x, fan.apex[1] + y] },
  };
}

/** Images with no times of their own take those of the poses, if there is one for each. */
function timed(series: ImageSeries, { count, timesS }: Tracking): ImageSeries {
  const { frames } = series;
  if (count !== frames.length || frames.some(({ timeS }) => timeS !== undefined)) return series;
  return { ...series, frames: frames.map((frame, at) => ({ ...frame, timeS: timesS?.[at] })) };
}

function clocksOf(
  { frames }: ImageSeries,
  { timesS }: Tracking,
): [number[], readonly number[]] | undefined {
  const frameTimesS = frames.map(({ timeS }) => timeS ?? NaN);
  return timesS && frameTimesS.every(Number.isFinite) ? [frameTimesS, timesS] : undefined;
}

const NO_CLOCKS = 'A lag needs a time for every image and pose, and some have none. Leave it out.';

/** Needs no calibration, since the probe's own marker moves up and down with it. */
export function measureLag(images: ImageSeries, tracking: Tracking, config?: PlusConfig): Lag {
  const series = timed(images, tracking);
  const [, timesS] = clocksOf(series, tracking) ?? [];
  if (!timesS) throw new InputError(NO_CLOCKS);
  const hasProbe = tracking.links.some(({ from }) => from === 'Probe');
  const fromProbe = hasProbe
    ? { transforms: [], shape: {}, ...config, imageFrame: 'Probe' }
    : config;
  const poses = posesAlong(chooseRoute(tracking.links, fromProbe, new Set()), tracking.count);
  const { width, height } = series;
  const mask = drawMask(
    width,
    height,
    configuredShape(series, config) ?? { rectangle: series.region },
  );
  const frames = series.frames.filter(({ isBlank }) => !isBlank);
  return estimateLag({ width, frames }, maskBounds({ width, height, mask, frames: [] }), {
    timesS,
    poses,
  });
}

const spanOf = (timesS: readonly number[]): string =>
  `${timesS[0].toFixed(2)} to ${timesS[timesS.length - 1].toFixed(2)} s`;

/** One pose for each frame: by time where both have a clock to share, else row by row. */
function matchPoses(series: ImageSeries, tracking: Tracking, poses: Poses, lagMs?: number): Poses {
  const { frames, width, height, warnings } = series;
  const clocks = clocksOf(lagMs ? timed(series, tracking) : series, tracking);
  if (!clocks && lagMs) throw new InputError(NO_CLOCKS);
  const isRowByRow = !clocks || (!lagMs && (series.source || tracking === series.tracking));
  if (isRowByRow && poses.length === frames.length) return poses;
  if (!clocks) {
    throw new InputError(
      `There are ${frames.length} images but ${poses.length} poses, and no times to match them by. ` +
        'Give one pose for each image, or time stamps for both.',
    );
  }
  const [frameTimesS, timesS] = clocks;
  const wantedS = frameTimesS.map((timeS) => timeS + (lagMs ?? 0) / 1000);
  const matched = posesAt({ timesS, poses }, wantedS, [(width - 1) / 2, (height - 1) / 2, 0]);
  if (!matched.some(Boolean) && poses.some(Boolean)) {
    throw new InputError(
      `Its ${frames.length} images run from ${spanOf(frameTimesS)}, and the ${poses.length} poses ` +
        `from ${spanOf(timesS)}. Give times in seconds, and the difference of the clocks as the lag.`,
    );
  }
  const intervalS = (timesS[timesS.length - 1] - timesS[0]) / (timesS.length - 1);
  if (intervalS >= LONGEST_INTERVAL_S) {
    warnings.add(
      `The poses lie ${Number(intervalS.toPrecision(3))} s apart, so their times are probably not in seconds. ` +
        'For milliseconds, name the column "time (ms)".',
    );
  }
  if (series.source && lagMs === undefined) {
    warnings.add("The first frame is taken to be at the tracker's time 0. If not, give the lag.");
  }
  return matched;
}

export function attachPoses(
  series: ImageSeries,
  tracking: Tracking,
  config: PlusConfig | undefined,
  options: ReadOptions,
): Recording {
  const { name, width, height, warnings, crop, identity = {}, source } = series;
  const cropLink = crop ? [{ from: 'Image', to: CROPPED, matrix: crop }] : [];
  const route = chooseRoute([...tracking.links, ...cropLink], config, warnings);
  const lagMs =
    options.lagMs === 'auto' ? measureLag(series, tracking, config).lagMs : options.lagMs;
  const matched = matchPoses(series, tracking, posesAlong(route, tracking.count, warnings), lagMs);
  const poses = settlePixelSize(matched, series.statedPixelMm, warnings);
  const frames = timed(series, tracking).frames.map(({ pixels, isBlank, timeS }, at): Frame => {
    const imageToReference = poses[at];
    if (imageToReference && !isBlank) return { pixels, timeS, imageToReference };
    return { pixels, timeS, skipReason: isBlank ? 'no image' : 'tracking lost' };
  });
  const configured = configuredShape(series, config);
  const maskShape = configured ?? { rectangle: series.region };
  return {
    name,
    sweep: { width, height, frames, mask: drawMask(width, height, maskShape) },
    warnings: [...warnings],
    identity,
    source,
    spacingMm: config?.spacingMm,
    transformChain: route.map(describeStep),
    lagMs,
    maskShape,
    maskSource: configured ? 'config' : 'none',
  };
}
