import { createYielder } from '../../common/yield';
import { InputError } from '../../common/errors';
import { joinBytes, type ByteParts } from '../bytes';
import { decodeImage, undecodable, type Decoded } from '../codecs/decode';
import { readCodestreamHeader } from '../codecs/header';
import { decodeRle } from '../codecs/rle';
import { checkSize } from '../limits';
import { rgbToGrey, type Steps } from '../raster/grey';
import { findScalarType, toScalars, type Scalars } from '../raster/scalars';
import { paletteToGrey, ybrToGrey } from './colour';
import { element, number, text, type Dataset } from './dataset';
import { frameCountOf, imageSizeOf, storedFrames } from './pixels';

/** By the end of the transfer syntax's UID. */
const COMPRESSIONS: [RegExp, string, 'refused'?][] = [
  [/\.2\.5$/, 'RLE'],
  [/\.4\.(5[0157]|70)$/, 'JPEG'],
  [/\.4\.8[01]$/, 'JPEG-LS'],
  [/\.4\.(9[01]|20[1-3])$/, 'JPEG 2000'],
  [/\.4\.10[01](\.1)?$/, 'MPEG-2 video', 'refused'],
  [/\.4\.10[2-6](\.1)?$/, 'MPEG-4 H.264 video', 'refused'],
  [/\.4\.10[78]$/, 'HEVC H.265 video', 'refused'],
  [/\.4\.11[0-2]$/, 'JPEG XL', 'refused'],
];

interface Layout {
  readonly width: number;
  readonly height: number;
  readonly channels: number;
  readonly bits: number;
  readonly photometric: string;
  readonly compression?: string;
}

/** A frame's samples. Decoding may have changed their colour space. */
interface Samples extends Decoded {
  readonly photometric: string;
}

function compressionOf(dataset: Dataset): string | undefined {
  if (!element(dataset, 'PixelData')?.frameOffsets) return undefined;
  const syntax = text(dataset, 'TransferSyntaxUID') ?? '';
  const [, name, refused] = COMPRESSIONS.find(([pattern]) => pattern.test(syntax)) ?? [];
  if (name && !refused) return name;
  throw new InputError(
    `Its compression (${name ?? syntax}) is not supported. Export it uncompressed, or as JPEG or RLE.`,
  );
}

function layoutOf(dataset: Dataset): Layout {
  const compression = compressionOf(dataset);
  const [width, height] = imageSizeOf(dataset);
  const photometric = text(dataset, 'PhotometricInterpretation') ?? '';
  const channels = number(dataset, 'SamplesPerPixel') ?? 1;
  const bits = number(dataset, 'BitsAllocated') ?? 0;
  const isKnown =
    channels === 1
      ? /^(MONOCHROME[12]|PALETTE COLOR)$/.test(photometric) && [8, 16, 32].includes(bits)
      : /^(RGB|YBR_(FULL|FULL_422|RCT|ICT))$/.test(photometric) && channels === 3 && bits === 8;
  if (isKnown) return { width, height, channels, bits, photometric, compression };
  throw new InputError(
    `Its pixels (${photometric}, ${channels} x ${bits} bits) are not supported. Export it as grey or RGB.`,
  );
}

async function decompress(parts: ByteParts, layout: Layout, name: string): Promise<Samples> {
  const { width, height, channels, bits, photometric } = layout;
  const packed = parts.length === 1 ? parts[0] : joinBytes(parts);
  // Only pixels that were never compressed are stored with their colour shared.
  const unshared = photometric.replace('_422', '');
  if (name === 'RLE') {
    return { ...decodeRle(packed, width * height, channels, bits / 8), photometric: unshared };
  }
  const header = readCodestreamHeader(packed);
  if (header?.width !== width || header.height !== height || header.channels !== channels) {
    throw undecodable(name);
  }
  if (header.bits > (header.codec === 'JPEG' ? 8 : 16)) {
    throw new InputError(`${header.bits}-bit ${name} is not supported. Export it uncompressed.`);
  }
  const decoded = await decodeImage(header.codec, packed);
  if (decoded.bytes.length !== width * height * channels * Math.ceil(header.bits / 8)) {
    throw undecodable(name);
  }
  // Lossy JPEG names its own colour space, which is right more often than DICOM's label for it.
  const isRgb = channels === 3 && (header.codec === 'JPEG' || /CT$/.test(photometric));
  return { ...decoded, photometric: isRgb ? 'RGB' : unshared };
}

/** Bits above Bits Stored may hold anything, and the sign is then not in the top one. */
function storedValues(bytes: Uint8Array, pixels: number, dataset: Dataset): Scalars {
  const allocated = (8 * bytes.length) / pixels;
  const isSigned = number(dataset, 'PixelRepresentation') === 1;
  const name = `${isSigned ? '' : 'u'}int${allocated}`;
  const values = toScalars(bytes, findScalarType((type) => type === name) ?? 'uint8');
  const bits = number(dataset, 'BitsStored');
  if (!bits || bits >= allocated) return values;
  const spare = 32 - bits;
  const kept = values.slice();
  for (let at = 0; at < kept.length; at++) {
    kept[at] = isSigned ? (kept[at] << spare) >> spare : (kept[at] << spare) >>> spare;
  }
  return kept;
}

/** Each frame's stored values, or its brightness if it is in colour. Plain grey is not copied. */
export async function decodeFrames(
  dataset: Dataset,
  warnings = new Set<string>(),
  signal?: AbortSignal,
): Promise<Scalars[]> {
  const layout = layoutOf(dataset);
  const { compression, channels, photometric } = layout;
  const [count, pixels] = [frameCountOf(dataset), layout.width * layout.height];
  checkSize(count, pixels, layout.bits / 8);
  const stored = storedFrames(dataset);
  if (compression && (stored.length !== count || pixels === 0)) throw undecodable(compression);
  const fromPalette = photometric === 'PALETTE COLOR' && paletteToGrey(dataset, warnings);
  const planar = number(dataset, 'PlanarConfiguration') === 1;

  function toGrey(samples: Samples): Scalars {
    if (channels === 1) {
      const values = storedValues(samples.bytes, pixels, dataset);
      return fromPalette ? fromPalette(values) : values;
    }
    const steps: Steps = samples.planar ? [1, pixels] : [3, 1];
    if (!/^YBR_FULL/.test(samples.photometric))
      return rgbToGrey(samples.bytes, steps, pixels, warnings);
    const isShared = samples.photometric.endsWith('_422');
    return ybrToGrey(samples.bytes, isShared ? undefined : steps, pixels, warnings);
  }

  const yieldIfDue = createYielder(signal);
  const frames = [];
  for (const parts of stored) {
    const plain = { bytes: parts[0], planar, photometric };
    frames.push(toGrey(compression ? await decompress(parts, layout, compression) : plain));
    await yieldIfDue();
  }
  return frames;
}
