import { XMLParser, XMLValidator } from 'fast-xml-parser';
import { InputError } from '../../common/errors';
import { fromRows, type Affine } from '../../geometry/affine';
import type { PixelBounds } from '../../sweep/footprint';
import type { Fan, MaskShape } from '../../sweep/mask';
import { decodeText, parseNumbers } from '../common/bytes';
import type { NamedCalibration } from '../transforms/calibrationFile';

/** The parts of a PLUS configuration that describe the recording. Its method is not used. */
export interface PlusConfig {
  readonly transforms: readonly { from: string; to: string; matrix: Affine }[];
  readonly imageFrame?: string;
  readonly referenceFrame?: string;
  readonly shape: MaskShape;
  readonly spacingMm?: number;
  /** The scanner's depth setting. */
  readonly depthMm?: number;
  /** Made from a file that holds only the calibration's matrix. */
  readonly isBareMatrix?: boolean;
  /** What a calibration of our own says it was made for. */
  readonly named?: NamedCalibration;
}

type Attributes = Partial<Record<string, string>>;
export type XmlNode = { [name: string]: XmlNode[] } & { $?: Attributes };

const DEFAULT_FAN_DEPTH = '500';

const ATTRIBUTES = `From To Matrix ImageCoordinateFrame ReferenceCoordinateFrame OutputSpacing
  ClipRectangleOrigin ClipRectangleSize FanAnglesDeg FanAngles FanOriginPixel FanOrigin
  FanRadiusStartPixel FanRadiusStopPixel FanDepth`.split(/\s+/);

/** Configs are edited by hand, so attribute names are matched in any case. */
const normalizeCase = (name: string): string =>
  ATTRIBUTES.find((known) => known.toLowerCase() === name.toLowerCase()) ?? name;

export function descendants(node: XmlNode, name: string): XmlNode[] {
  return Object.entries(node).flatMap(([key, children]) => {
    if (!Array.isArray(children)) return [];
    return key.toLowerCase() === name.toLowerCase()
      ? children
      : children.flatMap((child) => descendants(child, name));
  });
}

function readRectangle(settings: Attributes): PixelBounds | undefined {
  const { ClipRectangleOrigin = '0 0', ClipRectangleSize = '0 0' } = settings;
  const [left, top] = parseNumbers(ClipRectangleOrigin, 2, 'ClipRectangleOrigin');
  const [width, height] = parseNumbers(ClipRectangleSize, 2, 'ClipRectangleSize');
  // PLUS keeps the pixel at origin + size too.
  return width && height ? { left, top, right: left + width, bottom: top + height } : undefined;
}

function readFan(settings: Attributes): Fan | undefined {
  const angles = settings.FanAnglesDeg ?? settings.FanAngles ?? '0 0';
  const [first, last] = parseNumbers(angles, 2, 'FanAnglesDeg');
  if (first === 0 && last === 0) return undefined;
  const apex = settings.FanOriginPixel ?? settings.FanOrigin ?? '0 0';
  const depth = settings.FanRadiusStopPixel ?? settings.FanDepth ?? DEFAULT_FAN_DEPTH;
  const [x, y] = parseNumbers(apex, 2, 'FanOriginPixel');
  const [near] = parseNumbers(settings.FanRadiusStartPixel ?? '0', 1, 'FanRadiusStartPixel');
  const [far] = parseNumbers(depth, 1, 'FanRadiusStopPixel');
  return { apex: [x, y], anglesDeg: [first, last], radii: [near, far] };
}

const capitalize = (name: string): string =>
  name.trim().replace(/^./, (first) => first.toUpperCase());

function readTransform({ $: { From, To, Matrix } = {} }: XmlNode): PlusConfig['transforms'][0] {
  if (!From || !To) throw new InputError('A Transform lacks its From or To. Add it to the file.');
  const numbers = parseNumbers(
    Matrix?.replace(/&#(x[9AD]|9|1[03]);/gi, ' '),
    16,
    `The Matrix of ${From}To${To}`,
  );
  return { from: capitalize(From), to: capitalize(To), matrix: fromRows(numbers) };
}

export function parseXml(text: string): XmlNode {
  const validation = XMLValidator.validate(text);
  if (validation !== true) {
    throw new InputError(`The XML is broken at line ${validation.err.line}: ${validation.err.msg}`);
  }
  const parser = new XMLParser({
    ignoreAttributes: false,
    attributeNamePrefix: '',
    attributesGroupName: '$',
    transformAttributeName: normalizeCase,
    processEntities: false,
    isArray: (_name, _path, _isLeaf, isAttribute) => !isAttribute,
  });
  try {
    return parser.parse(text);
  } catch (error) {
    throw new InputError(`The XML is broken: ${(error as Error).message}`);
  }
}

/** A device states it as an imaging parameter or, in older configs, as an attribute. */
function readDepthMm(root: XmlNode): number | undefined {
  const stated = [
    ...descendants(root, 'Parameter').map(({ $ }) => $?.name === 'DepthMm' && $.value),
    ...descendants(root, 'Device').map(({ $ }) => $?.DepthMm),
    ...descendants(root, 'ScanConversion').map(({ $ }) => $?.ImagingDepthMm),
  ];
  return stated.map(Number).find((mm) => mm > 0);
}

export function readPlusConfig(bytes: Uint8Array): PlusConfig {
  const [root] = descendants(parseXml(decodeText(bytes).trim()), 'PlusConfiguration');
  if (root === undefined) {
    throw new InputError('This XML has no PlusConfiguration element. Give a PLUS config file.');
  }
  const settings = descendants(root, 'VolumeReconstruction')[0]?.$ ?? {};
  const spacing = settings.OutputSpacing;
  return {
    transforms: descendants(root, 'CoordinateDefinitions')
      .flatMap((definitions) => descendants(definitions, 'Transform'))
      .map(readTransform),
    imageFrame: settings.ImageCoordinateFrame,
    referenceFrame: settings.ReferenceCoordinateFrame,
    shape: { rectangle: readRectangle(settings), fan: readFan(settings) },
    spacingMm: spacing ? Math.min(...parseNumbers(spacing, 3, 'OutputSpacing')) : undefined,
    depthMm: readDepthMm(root),
  };
}
