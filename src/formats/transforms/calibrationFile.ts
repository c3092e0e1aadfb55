// A probe calibration as a file: a matrix as text or a PLUS config, with our metadata in a comment
// that other programs ignore.
import * as z from 'zod';
import { InputError } from '../../common/errors';
import { decodeText, utf8 } from '../common/bytes';

export const CALIBRATION_VERSION = 1;

const calibrationSchema = z.object({
  version: z.literal(CALIBRATION_VERSION),
  name: z.string(),
  probe: z.string().optional(),
  /** The scanner's depth setting. */
  depthMm: z.number().positive().optional(),
  /** ISO 8601. */
  date: z.string(),
  /** Columns and rows of the frames that it was made from. */
  imageSize: z.tuple([z.int().positive(), z.int().positive()]),
  /** From pixels to millimetres, row by row. */
  imageToProbe: z.array(z.number()).length(16),
  method: z.enum(['wires', 'crossing sweeps']),
  errorMm: z.number(),
  trusted: z.boolean(),
  lagMs: z.number().optional(),
});

/** Plain JSON, which a page can keep as it is. */
export type NamedCalibration = z.infer<typeof calibrationSchema>;

/** For a value that was stored, and may be damaged or newer. */
export function checkCalibration(stored: unknown): NamedCalibration {
  const { data } = calibrationSchema.safeParse(stored);
  if (data) return data;
  const isNewer = Number((stored as { version?: unknown } | null)?.version) > CALIBRATION_VERSION;
  throw new InputError(
    isNewer
      ? 'The calibration was saved by a newer release. Update ohif-freehand-us to use it.'
      : "The calibration's description is damaged. Calibrate again, or delete that comment from the file.",
    { code: isNewer ? 'NEWER_FORMAT' : 'DAMAGED_CALIBRATION' },
  );
}

const COMMENT_PREFIX = 'freehand-us calibration:';

/** Undefined for a calibration of another program. */
export function readNamedCalibration(bytes: Uint8Array): NamedCalibration | undefined {
  const json = new RegExp(`${COMMENT_PREFIX} (\\{.*\\})`).exec(decodeText(bytes))?.[1];
  if (json === undefined) return undefined;
  try {
    return checkCalibration(JSON.parse(json));
  } catch (error) {
    if (error instanceof InputError) throw error;
    return checkCalibration(undefined);
  }
}

/** One line of ASCII, in which a user's text can end neither an XML comment nor the line. */
function commentOf(calibration: NamedCalibration): string {
  const escape = (letter: string): string =>
    `\\u${letter.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `${COMMENT_PREFIX} ${JSON.stringify(calibration).replace(/-(?=-)|[<>]|[^ -~]/g, escape)}`;
}

const rowsOf = ({ imageToProbe }: NamedCalibration): string[] =>
  [0, 4, 8, 12].map((first) => imageToProbe.slice(first, first + 4).join(' '));

export const writeCalibrationText = (calibration: NamedCalibration): Uint8Array =>
  utf8(
    `# ImageToProbe, from pixels to millimetres\n# ${commentOf(calibration)}\n${rowsOf(calibration).join('\n')}\n`,
  );

const EMPTY_CONFIG = '<PlusConfiguration version="2.1">\n</PlusConfiguration>\n';
const COMMENT_OR_TRANSFORM = /<!--[^]*?-->|<Transform\b[^>]*?(?:\/>|>[^]*?<\/Transform>)/gi;

function isReplaced(element: string): boolean {
  if (element.startsWith('<!--')) return element.includes(COMMENT_PREFIX);
  return ['Image', 'Probe'].every((end) =>
    new RegExp(`\\b(From|To)\\s*=\\s*["']${end}["']`, 'i').test(element),
  );
}

/** A PLUS config. All of `base` is kept but its own calibration, so that PLUS can use the result as it is. */
export function writeCalibrationXml(calibration: NamedCalibration, base?: Uint8Array): Uint8Array {
  const kept = (base ? decodeText(base) : EMPTY_CONFIG).replace(COMMENT_OR_TRANSFORM, (element) =>
    isReplaced(element) ? '' : element,
  );
  const transform = `
    <!-- ${commentOf(calibration)} -->
    <Transform From="Image" To="Probe"
      Matrix="
        ${rowsOf(calibration).join('\n        ')}"
      Error="${calibration.errorMm}" Date="${calibration.date.replace(/[^\w:.+-]/g, '')}" />`;
  const uncommented = kept.replace(/<!--[^]*?-->/g, (comment) => ' '.repeat(comment.length));
  const list = /<CoordinateDefinitions\b[^>]*>/i.exec(uncommented);
  const root = /<PlusConfiguration\b[^>]*(?<!\/)>/i.exec(uncommented);
  const tag = list ?? root;
  if (!tag) return writeCalibrationXml(calibration);
  const whole = `<CoordinateDefinitions>${transform}\n  </CoordinateDefinitions>`;
  const added = !list
    ? `${tag[0]}\n  ${whole}`
    : tag[0].endsWith('/>')
      ? whole
      : tag[0] + transform;
  return utf8(kept.slice(0, tag.index) + added + kept.slice(tag.index + tag[0].length));
}
