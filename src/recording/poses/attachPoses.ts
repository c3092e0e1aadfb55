import { InputError } from '../../common/errors';
import type { Affine } from '../../geometry/affine';
import { maskBounds } from '../../sweep/footprint';
import type { Lag } from '../../sweep/lag';
import { drawMask, type MaskShape } from '../../sweep/mask';
import { copyFrame } from '../../sweep/pixelSource';
import { applyImageAxes, resolvePixelSize } from '../../sweep/poseChecks';
import type { Frame } from '../../sweep/sweep';
import type { ImageSeries, Tracking } from '../../formats/values/imageSeries';
import { frameTimesOf, matchPoses, MISSING_TIMES_MESSAGE, rowsOf } from './matchPoses';
import { calibrationWarnings } from './matchCalibration';
import type { PlusConfig } from '../../formats/plus/config';
import { chooseRoute } from './route';
import {
  CROPPED,
  describeStep,
  posesAlong,
  type Link,
  type Step,
} from '../../formats/plus/transformGraph';
import type { ReadOptions } from '../../formats/values/readOptions';
import type { Recording } from '../../formats/values/recording';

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
    poses: posesAlong(route, tracking.count),
  });
}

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
  const { poses, timesS } = matchPoses(
    series,
    tracking,
    posesAlong(route, tracking.count, warnings),
    lagMs,
  );
  const frames = series.frames.map(({ pixels, isBlank }, at) => ({
    pixels,
    timeS: timesS[at],
    probeToReference: isBlank ? undefined : poses[at],
  }));
  const mask =
    typeof options.mask === 'object'
      ? drawMask(width, height, options.mask)
      : maskOf(series, config);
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
  const { name, width, height, warnings, ownAxes, identity = {}, source } = series;
  for (const warning of tracking.warnings ?? []) warnings.add(warning);
  const links = [...tracking.links, ...imageLinks(series, tracking, config)];
  const route = chooseRoute({ ...tracking, links }, config, options, warnings);
  const named = config?.named;
  const depthMm = series.depthMm ?? config?.depthMm;
  const geometry = { width, height, depthMm, pixelMm: series.statedPixelMm?.[1] };
  for (const warning of named ? calibrationWarnings(named, geometry) : []) warnings.add(warning);
  const lagMs =
    options.lagMs === 'auto'
      ? (await measureLag(series, tracking, config, options)).lagMs
      : (options.lagMs ?? (tracking.timesS && named?.lagMs));
  const matched = matchPoses(series, tracking, posesAlong(route, tracking.count, warnings), lagMs);
  const poses =
    (ownAxes && applyImageAxes(matched.poses, ownAxes.pixelToMm, ownAxes.isFromSlicer, warnings)) ??
    resolvePixelSize(matched.poses, series.statedPixelMm, warnings);
  const frames = series.frames.map((frame, at): Frame => {
    const imageToReference = poses[at];
    const timeS = matched.timesS[at];
    if (imageToReference && !frame.isBlank) return copyFrame(frame, { timeS, imageToReference });
    return copyFrame(frame, {
      timeS,
      skipReason: frame.isBlank ? 'no image' : 'tracking lost',
    } as const);
  });
  const configured = configuredShape(series, config);
  const stored = configured ? undefined : series.mask;
  return {
    name,
    sweep: { width, height, frames, mask: stored ?? maskOf(series, config) },
    warnings: [...warnings],
    identity,
    source,
    spacingMm: config?.spacingMm,
    transformChain: route.map(describeStep),
    lagMs,
    maskShape: stored ? undefined : (configured ?? { rectangle: series.region }),
    maskSource: configured ? 'config' : stored ? 'stored' : 'none',
  };
}
