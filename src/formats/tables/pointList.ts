// Lists of points: 3D Slicer's markups, old and new, or a plain table.
import { InputError } from '../../common/errors';
import type { Vec3 } from '../../geometry/vector';
import { decodeText, utf8 } from '../common/bytes';
import { tidyText } from './cells';
import { findBareRows, findLengths, numbersIn, toColumns, withoutTotal } from './numberTable';
import { unitFactor } from './units';
import { isMniTags, readMniPoints } from './mniTags';

const FCSV_COLUMNS = 'id,x,y,z,ow,ox,oy,oz,vis,sel,lock,label,desc,associatedNodeID';
/** Slicer adds columns that its header does not name. */
const SPARE_COLUMNS = ',,,,';

const patternsOf = (axes: string): RegExp[] => [...axes].map((axis) => new RegExp(`^${axis}$`));

function toLps(points: readonly number[][], system: string, factor = 1): Vec3[] {
  if (!/^(RAS|LPS|0|1)$/i.test(system)) {
    throw new InputError(`Its coordinate system is "${system}". Save the points in LPS or RAS.`);
  }
  const sign = /^(RAS|0)$/i.test(system) ? -factor : factor;
  return points.map(([x, y, z]) => [sign * x, sign * y, factor * z]);
}

function readFcsv(text: string): Vec3[] {
  const field = (key: string): string | undefined =>
    new RegExp(`^"?#\\s*${key}\\s*=\\s*(.*)`, 'im').exec(text)?.[1];
  const body = text.replace(/^"?#.*/gm, '');
  const names = (field('columns') ?? FCSV_COLUMNS).replaceAll('"', '') + SPARE_COLUMNS;
  // A spreadsheet may have saved it with another delimiter.
  const delimiter = /^[^,;\t\n]*([,;\t])/m.exec(body)?.[1] ?? ',';
  const points = findLengths(utf8(names.replace(/[,;\t]/g, delimiter) + body), patternsOf('xyz'));
  // Files from before the field existed are in RAS.
  return toLps(points ?? [], /\w+/.exec(field('CoordinateSystem') ?? '')?.[0] ?? 'RAS');
}

interface Markup {
  readonly coordinateSystem?: string;
  readonly coordinateUnits?: string | string[];
  readonly controlPoints?: readonly { position?: number[]; positionStatus?: string }[];
}

function pointsOf({ coordinateSystem, coordinateUnits, controlPoints }: Markup): Vec3[] {
  const factor = unitFactor('length', String([coordinateUnits ?? 'mm'].flat()[0]));
  if (!factor) throw new InputError('Its unit of length is not known. Save the points in mm.');
  const points = (controlPoints ?? []).map(({ position, positionStatus = 'defined' }, at) => {
    if (positionStatus === 'defined' && position?.length === 3 && position.every(Number.isFinite))
      return position;
    throw new InputError(
      `Point ${at + 1} has not been placed. Place it, or delete it in both lists.`,
    );
  });
  return toLps(points, coordinateSystem ?? 'LPS', factor);
}

function readMarkups(text: string): Vec3[] {
  try {
    return (JSON.parse(text) as { markups: Markup[] }).markups.flatMap(pointsOf);
  } catch (cause) {
    if (cause instanceof InputError) throw cause;
    throw new InputError('It is not a valid list of markups (.mrk.json). Save it again.', {
      cause,
    });
  }
}

function readPlainPoints(bytes: Uint8Array): Vec3[] {
  for (const [axes, system] of Object.entries({ xyz: 'LPS', lps: 'LPS', ras: 'RAS' })) {
    const points = findLengths(bytes, patternsOf(axes));
    if (points) return toLps(points, system);
  }
  const bare = findBareRows(bytes, 3);
  if (!bare || bare.header || bare.rows[0].cells.length !== 3) return [];
  const columns = toColumns([...'xyz']);
  return toLps(withoutTotal(numbersIn({ columns, rows: bare.rows }, columns)), 'LPS');
}

/** In LPS millimetres. */
export function readPointList(bytes: Uint8Array): Vec3[] {
  const text = tidyText(decodeText(bytes));
  const isFcsv = /^"?#\s*(Markups fiducial|CoordinateSystem\s*=|columns\s*=)/im.test(text);
  const isJson = /^\s*\{/.test(text);
  const points = isMniTags(text)
    ? readMniPoints(text)
    : isJson
      ? readMarkups(text)
      : isFcsv
        ? readFcsv(text)
        : readPlainPoints(bytes);
  if (points.length > 0) return points;
  throw new InputError('It holds no points. Give .fcsv, .mrk.json, or a table with columns x,y,z.');
}
