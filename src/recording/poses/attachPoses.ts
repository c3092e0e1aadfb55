import { InputError } from '../../common/errors';
import { compose, fromColumns, type Affine } from '../../geometry/affine';
import { maskBounds } from '../../sweep/footprint';
import type { Lag } from '../../sweep/lag';
import { drawMask, type MaskShape } from '../../sweep/mask';
import { copyFrame } from '../../sweep/pixelSource';
import type { Doubt } from '../../sweep/doubts';
import { skipStaleFrames } from '../../sweep/stale/skipStale';
import type { Frame, SkipReason } from '../../sweep/sweep';
import type { ImageSeries, Tracking } from '../../formats/values/imageSeries';
import { frameTimesOf, matchPoses, MISSING_TIMES_MESSAGE, rowsOf } from './matchPoses';
import { calibrationWarnings } from './matchCalibration';
import type { PlusConfig } from '../../formats/plus/config';
import { chooseRoute } from './route';
import { CROPPED, describeStep, type Link, type Step } from '../../formats/plus/transformGraph';
import { acceptedDoubts, type ReadOptions } from '../../formats/values/readOptions';
import type { Recording } from '../../formats/values/recording';
import { flipToLps } from '../../formats/volume/space';
import { applyImageAxes, chooseDepthSetting, resolvePixelSize } from './pixelSize';
import { posesAlong } from './posesAlong';

/** The last step in the chain of a recording from 3D Slicer. */
export const RAS_TO_LPS = 'RasToLps';

/** What calibrating a probe starts from. */
export interface UncalibratedRecording extends Pick<
  ImageSeries,
  'name' | 'width' | 'height' | 'statedPixelMm' | 'depthMm' | 'crop'
> {
  readonly frames: readonly {
    readonly pixels: Uint8Array;
    readonly timeS?: number;
    /** Absent where tracking was lost or there is no image. */
    readonly probeToReference?: Affine;
  }[];
  readonly mask: Uint8Array;
  readonly config?: PlusConfig;
  readonly warnings: string[];
}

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

const maskOf = (series: ImageSeries, config?: PlusConfig): Uint8Array =>
  drawMask(
    series.width,
    series.height,
    configuredShape(series, config) ?? { rectangle: series.region },
  );

/** The chain from the probe's marker, which needs no calibration. */
function probeRoute(
  tracking: Tracking,
  config: PlusConfig | undefined,
  options: ReadOptions,
  warnings: Set<string>,
  referenceFrame = config?.referenceFrame,
): Step[] {
  const fromProbe = { transforms: [], shape: {}, ...config, imageFrame: 'Probe', referenceFrame };
  return chooseRoute(tracking, { ...fromProbe, isBareMatrix: false }, options, warnings);
}

/**
 * Uses the probe's marker where there is one: it moves with the image, and needs no calibration.
 */
export async function measureLag(
  series: ImageSeries,
  tracking: Tracking,
  config: PlusConfig | undefined,
  options: ReadOptions,
): Promise<Lag> {
  const [{ timesS, links }, { width, height }] = [tracking, series];
  const frameTimesS = frameTimesOf(series, tracking, rowsOf(series, tracking));
  if (!timesS || frameTimesS.includes(undefined)) throw new InputError(MISSING_TIMES_MESSAGE);
  const hasProbe =
    links.some(({ from }) => from === 'Probe') || !links.some(({ from }) => from === 'Image');
  const route = (hasProbe ? probeRoute : chooseRoute)(tracking, config, options, new Set());
  const frames = series.frames
    .map((frame, at) => ({ ...frame, timeS: frameTimesS[at] }))
    .filter(({ isBlank }) => !isBlank);
  const bounds = maskBounds({ width, height, mask: maskOf(series, config), frames: [] });
  const { estimateLag } = await import('../../sweep/lag');
  return estimateLag({ width, frames }, bounds, {
    timesS,
    // A correlation is the same in any unit.
    poses: posesAlong(route, tracking, { lengthUnit: 'mm', ...options }).poses,
  });
}

/** Stands in for the calibration, to judge how far the picture has moved. */
const USUAL_PIXEL = fromColumns([0.1, 0, 0], [0, 0.1, 0], [0, 0, 1], [0, 0, 0]);

export async function attachProbePoses(
  series: ImageSeries,
  tracking: Tracking,
  config: PlusConfig | undefined,
  options: ReadOptions,
  to?: string,
): Promise<UncalibratedRecording> {
  const { name, width, height, statedPixelMm, crop, warnings } = series;
  const route = probeRoute(tracking, config, options, warnings, to);
  const lagMs =
    options.lagMs === 'auto'
      ? (await measureLag(series, tracking, config, options)).lagMs
      : options.lagMs;
  const along = posesAlong(route, tracking, options, warnings);
  const doubts = [...along.doubts];
  const { poses, timesS } = matchPoses(series, tracking, along.poses, { lagMs, doubts });
  const { others } = chooseDepthSetting(series, [], undefined, options);
  for (const message of acceptedDoubts(doubts, options)) warnings.add(message);
  const mask =
    typeof options.mask === 'object'
      ? drawMask(width, height, options.mask)
      : maskOf(series, config);
  const placed = series.frames.map((frame, at): Frame => {
    const pose = !frame.isBlank && !others.has(at) && poses[at];
    return pose
      ? copyFrame(frame, { imageToReference: compose(pose, USUAL_PIXEL) })
      : copyFrame(frame, { skipReason: 'no image' } as const);
  });
  const fresh = skipStaleFrames({ width, height, frames: placed, mask }, warnings).frames;
  const frames = series.frames.map(({ pixels }, at) => ({
    pixels,
    timeS: timesS[at],
    probeToReference: fresh[at].skipReason ? undefined : poses[at],
  }));
  const all = [...warnings, ...(tracking.warnings ?? [])];
  const depthMm = series.depthMm ?? config?.depthMm;
  return { name, width, height, frames, mask, statedPixelMm, depthMm, crop, config, warnings: all };
}

/** The crop and calibration in the images' file still apply when its poses are replaced. */
function imageLinks(series: ImageSeries, tracking: Tracking, config?: PlusConfig): Link[] {
  const { crop, tracking: own } = series;
  const isCalibration = ({ from, to }: Omit<Link, 'at'>): boolean =>
    from === 'Image' && to === 'Probe';
  const stored =
    own !== tracking && !config?.transforms.some(isCalibration) && own?.links.find(isCalibration);
  const matrix =
    stored &&
    series.frames.reduce<Affine | undefined>((found, _, at) => found ?? stored.at?.(at), undefined);
  return [
    ...(crop ? [{ from: 'Image', to: CROPPED, matrix: crop }] : []),
    ...(matrix ? [{ from: 'Image', to: 'Probe', matrix }] : []),
  ];
}

export async function attachPoses(
  series: ImageSeries,
  tracking: Tracking,
  config: PlusConfig | undefined,
  options: ReadOptions,
): Promise<Recording> {
  const { name, width, height, warnings, identity = {}, source } = series;
  for (const warning of tracking.warnings ?? []) warnings.add(warning);
  const links = [...tracking.links, ...imageLinks(series, tracking, config)];
  const route = chooseRoute({ ...tracking, links }, config, options, warnings);
  const named = config?.named;
  const depthMm = series.depthMm ?? config?.depthMm;
  const lagMs =
    options.lagMs === 'auto'
      ? (await measureLag(series, tracking, config, options)).lagMs
      : (options.lagMs ?? (tracking.timesS && named?.lagMs));
  const along = posesAlong(route, tracking, options, warnings);
  const doubts: Doubt[] = [...along.doubts];
  const timing = { lagMs, isLagOfProbe: options.lagMs === undefined, doubts };
  const matched = matchPoses(series, tracking, along.poses, timing);
  const recorded =
    along.asRecorded === along.poses
      ? matched
      : matchPoses(series, tracking, along.asRecorded, timing);
  const { others, pixelMm } = chooseDepthSetting(
    series,
    matched.poses,
    named?.depthMm ?? config?.depthMm,
    options,
  );
  const statedMm = options.pixelMm ?? pixelMm ?? series.statedPixelMm;
  if (named) {
    const geometry = { width, height, depthMm, pixelMm: statedMm?.[1] };
    // A crop that the file states explains another size.
    const uncropped = series.crop
      ? { ...geometry, width: named.imageSize[0], height: named.imageSize[1] }
      : geometry;
    const serious = calibrationWarnings(named, uncropped);
    for (const message of calibrationWarnings(named, geometry)) {
      if (serious.includes(message)) doubts.push({ kind: 'calibration', message });
      else warnings.add(message);
    }
  }
  const used = matched.poses.map((pose, at) => (others.has(at) ? undefined : pose));
  const onAxes = applyImageAxes(used, series, warnings);
  const poses = resolvePixelSize(
    onAxes ?? used,
    onAxes ? (options.pixelMm ?? pixelMm) : statedMm,
    warnings,
    doubts,
  );
  const accepted = [...new Set(acceptedDoubts(doubts, options))];
  // 3D Slicer's scene is in RAS, and every file that we write in LPS.
  const toLps = (series.isFromSlicer || tracking.isFromSlicer) && flipToLps('RAS');
  const skipReasonOf = (at: number): SkipReason => {
    if (series.frames[at].isBlank) return 'no image';
    if (others.has(at)) return 'other depth';
    return recorded.poses[at] ? 'held pose' : 'tracking lost';
  };
  const frames = series.frames.map((frame, at): Frame => {
    const [pose, timeS] = [poses[at], matched.timesS[at]];
    if (!pose || frame.isBlank) return copyFrame(frame, { timeS, skipReason: skipReasonOf(at) });
    return copyFrame(frame, { timeS, imageToReference: toLps ? compose(toLps, pose) : pose });
  });
  const configured = configuredShape(series, config);
  const stored = configured ? undefined : series.mask;
  return {
    name,
    sweep: { width, height, frames, mask: stored ?? maskOf(series, config) },
    warnings: [...warnings, ...accepted],
    doubts: accepted.length > 0 ? accepted : undefined,
    identity,
    source,
    spacingMm: config?.spacingMm,
    transformChain: [...route.map(describeStep), ...(toLps ? [RAS_TO_LPS] : [])],
    lagMs,
    maskShape: stored ? undefined : (configured ?? { rectangle: series.region }),
    maskSource: configured ? 'config' : stored ? 'stored' : 'none',
  };
}
