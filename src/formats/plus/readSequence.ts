import { InputError } from '../../common/errors';
import { drawMask, type MaskShape } from '../../sweep/mask';
import type { Frame } from '../../sweep/sweep';
import { parseNumbers } from '../bytes';
import { isSequence, readScalars, type Raster } from '../raster/raster';
import type { Recording } from '../recording';
import type { PlusConfig } from './config';
import { flipsOf, mirror } from './orientation';
import {
  describeStep,
  findRoute,
  listLinks,
  poseAlong,
  routesFrom,
  type FrameFields,
  type Link,
  type Step,
} from './transformGraph';

const CROPPED = 'CroppedImage';

function frameSizeOf(raster: Raster): [number, number, number] {
  const { sizes, channels, type } = raster;
  if (!isSequence(raster)) {
    throw new InputError('This is an image or volume with no tracking. Give a PLUS sequence file.');
  }
  if (sizes.includes(0)) {
    throw new InputError('It holds tracking but no images. Give a recording that has both.');
  }
  if (sizes.length > 4 || (sizes.length === 4 && sizes[2] !== 1)) {
    throw new InputError('Its frames are volumes. Give a recording of 2D frames.');
  }
  if (channels !== 1 || type !== 'uint8') {
    throw new InputError('Its pixels are not 8-bit grey. Record or save it as 8-bit B-mode.');
  }
  return [sizes[0], sizes[1], sizes[3] ?? sizes[2] ?? 1];
}

function groupFrameFields(raster: Raster, count: number): FrameFields[] {
  const frames = Array.from({ length: count }, () => new Map<string, string>());
  for (const [key, value] of raster.fields) {
    const [, index, name] = /^Seq_Frame(\d+)_(.+)$/.exec(key) ?? [];
    if (!name) continue;
    if (Number(index) >= count) {
      throw new InputError(`It has ${count} images but describes frame ${index}. Export it again.`);
    }
    frames[Number(index)].set(name, value);
  }
  return frames;
}

function chooseRoute(links: Link[], config: PlusConfig | undefined, warnings: string[]): Step[] {
  if (links.every((link) => link.matrix)) {
    throw new InputError(
      'Tracking is missing: the frames have no poses, so no volume can be made. ' +
        'Record the images together with the tracker, in one PLUS sequence.',
    );
  }
  const has = (name: string): boolean => links.some(({ from, to }) => [from, to].includes(name));
  const named = config?.imageFrame ?? 'Image';
  const start = named === 'Image' && has(CROPPED) ? CROPPED : named;
  const unreferenced = !config?.referenceFrame && !has('Reference') && has('Tracker');
  if (unreferenced) warnings.push('There is no reference marker, so patient motion is not undone.');
  const end = config?.referenceFrame ?? (unreferenced ? 'Tracker' : 'Reference');
  const route = findRoute(start, end, links);
  if (route.every(({ link }) => link.matrix)) {
    throw new InputError(`No tracked transform lies between ${start} and ${end}. Fix the config.`);
  }
  const without = ({ link }: Step): Link[] => links.filter((other) => other !== link);
  if (route.some((step) => routesFrom(start, without(step)).has(end))) {
    warnings.push(
      `Several chains lead from ${start} to ${end}; the shortest is used: ` +
        `${route.map(describeStep).join(', ')}.`,
    );
  }
  return route;
}

/** A config's shapes describe the whole image, unless it names the cropped one or fits in it. */
function shapeOf(config: PlusConfig, first: FrameFields, width: number, height: number): MaskShape {
  const { rectangle, fan } = config.shape;
  const crop = first.get(`ImageTo${CROPPED}Transform`);
  const fits = rectangle && rectangle.right <= width && rectangle.bottom <= height;
  if (!crop || config.imageFrame === CROPPED || fits) return config.shape;
  const { 3: x, 7: y } = parseNumbers(crop, 16, `ImageTo${CROPPED}Transform`);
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

function toFrame(pixels: Uint8Array, fields: FrameFields, index: number, route: Step[]): Frame {
  const stamp = fields.get('Timestamp');
  const timeS = stamp ? parseNumbers(stamp, 1, `Timestamp of frame ${index}`)[0] : undefined;
  const status = fields.get('ImageStatus') ?? fields.get('Status') ?? 'OK';
  if (status.toUpperCase() !== 'OK') return { pixels, timeS, skipReason: 'no image' };
  const imageToReference = poseAlong(route, fields, index);
  if (!imageToReference) return { pixels, timeS, skipReason: 'tracking lost' };
  return { pixels, timeS, imageToReference };
}

export async function readSequence(
  name: string,
  raster: Raster,
  config?: PlusConfig,
): Promise<Recording> {
  const [width, height, count] = frameSizeOf(raster);
  const warnings: string[] = [];
  const pixels = (await readScalars(raster)) as Uint8Array;
  const frameFields = groupFrameFields(raster, count);
  const route = chooseRoute(listLinks(frameFields, config), config, warnings);
  const flips = flipsOf(raster, warnings);
  const frames = frameFields.map((fields, index) => {
    const stored = pixels.subarray(index * width * height, (index + 1) * width * height);
    return toFrame(mirror(stored, width, flips), fields, index, route);
  });
  const mask = drawMask(width, height, config && shapeOf(config, frameFields[0], width, height));
  return {
    name,
    sweep: { width, height, frames, mask },
    warnings,
    identity: {},
    spacingMm: config?.spacingMm,
    transformChain: route.map(describeStep),
  };
}
