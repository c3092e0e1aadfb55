// What the columns of a pose table mean.
import { InputError } from '../../common/errors';
import type { Column } from './numberTable';

/** The columns that describe one tool. */
export interface PoseColumns {
  /** Empty where the header names none. */
  readonly tool: string;
  readonly format: 'quaternion' | 'angles' | 'matrix';
  /** x, y, z, then qx, qy, qz, qw or the angles about x, y, z; or 12 or 16 numbers, row by row. */
  readonly pose: readonly Column[];
  /** The other columns that apply to this tool. */
  readonly others: readonly Column[];
}

const MEANINGS = {
  time: /^(t|(unix|epoch|elapsed|system|tracker|pose|acquisition|date)?time(stamps?)?|times|stamp|ts|sec(ond)?s|(milli|micro|nano)seconds|[mun]s)$/,
  rosStamp: /headerstamp(secs?)?$/,
  rosNanoseconds: /headerstampn(ano)?secs?$/,
  valid:
    /^(tracking|tracker|tool|transform|pose|port)?(status|state|(is)?(valid|visible|tracked|ok)|validity|visibility|inview|tracking)$/,
  lost: /^(is|tracking)?(missing|lost|invalid|occluded|dropped|outof(view|volume))$/,
  tool: /(^(tool|sensor|port|marker|(rigid)?body|device|object|station|transform|target|)(name|id|handle|number|no|label|)|childframeid)$/,
  frame: /^((frame|image|img)(number|num|no|nr|index|idx|id)?|index|idx)$/,
  unit: /^(length|position)?units?$/,
  /** Known not to change what a row means. */
  harmless:
    /^(|tools|face|(rms|tracking)?error|rms|quality|comments?|notes?|remarks?|row|n|no|unnamed\d*|buttons?|skip|ignore)$|header(seq|frameid)$|covariance\d+$/,
};

export const hasMeaning = (meaning: keyof typeof MEANINGS, { name }: Column): boolean =>
  MEANINGS[meaning].test(name) && (name !== '' || meaning === 'harmless');

const ROLES: readonly (readonly [RegExp, string])[] = [
  [/^(?:t|p|pos|position|trans|translation|loc|location)?([xyz])$/, '$1'],
  [/^([xyz])(?:pos|position)$/, '$1'],
  [/^(?:q|quat|quaternion)([xyzw0-4])$/, 'q$1'],
  [/^(?:w|qs|qr)$/, 'qw'],
  [/^qi$/, 'qx'],
  [/^qj$/, 'qy'],
  [/^qk$/, 'qz'],
  // These are a quaternion if there is a w among them, and angles otherwise.
  [/^(?:r|o|rot|rotation|ori|orientation|angle|euler)([xyzw])$/, 'r$1'],
  [/^([xyz])(?:rot|rotation|angle)$/, 'r$1'],
  [/^roll$/, 'rx'],
  [/^(?:pitch|elevation)$/, 'ry'],
  [/^(?:yaw|azimuth|heading)$/, 'rz'],
  [/^(?:r|rot|rotation)(\d\d)$/, 'r$1'],
];

const POSE_FORMATS: readonly (readonly [PoseColumns['format'], string])[] = [
  ['quaternion', 'x y z qx qy qz qw'],
  ['quaternion', 'x y z qx qy qz q0'],
  ['quaternion', 'x y z q1 q2 q3 q0'],
  ['quaternion', 'x y z rx ry rz rw'],
  ['matrix', 'r00 r01 r02 x r10 r11 r12 y r20 r21 r22 z'],
  ['matrix', 'r11 r12 r13 x r21 r22 r23 y r31 r32 r33 z'],
  ['angles', 'x y z rx ry rz'],
];

function roleOf(name: string): string | undefined {
  const [pattern, role] = ROLES.find(([candidate]) => candidate.test(name)) ?? [];
  return pattern && role && name.replace(pattern, role);
}

/** A tool's name may stand before or after the role: `probe_qx`, `qx_probe`, `qx2`. */
function splitTitle({ words, name }: Column): { tool: string; role: string } | undefined {
  const numbered = /^(.*[xyzw])(\d+)$/.exec(name);
  const splits = [
    ...[2, 1].map((count) => [words.slice(-count), words.slice(0, -count)]),
    ...[2, 1].map((count) => [words.slice(0, count), words.slice(count)]),
    ...(numbered ? [[[numbered[1]], [numbered[2]]]] : []),
  ];
  for (const [roleWords, toolWords] of splits) {
    const role = roleOf(roleWords.join(''));
    if (role) return { tool: toolWords.join(' '), role };
  }
  return undefined;
}

type Pose = Omit<PoseColumns, 'others'>;

function namedPoses(columns: readonly Column[]): Pose[] {
  const tools = new Map<string, Map<string, Column>>();
  for (const column of columns) {
    const { tool = '', role } = splitTitle(column) ?? {};
    const roles = tools.get(tool) ?? new Map<string, Column>();
    if (role && !roles.has(role)) tools.set(tool, roles.set(role, column));
  }
  return [...tools].flatMap(([tool, roles]) => {
    const [format, names] =
      POSE_FORMATS.find(([, all]) => all.split(' ').every((r) => roles.has(r))) ?? [];
    const pose = names?.split(' ').flatMap((role) => roles.get(role) ?? []);
    return format && pose ? [{ tool, format, pose }] : [];
  });
}

/** Names such as m00 to m33 or m1 to m16 give the order; any others are taken as they stand. */
function matrixPoses(columns: readonly Column[]): Pose[] {
  const stems = new Map<string, Column[]>();
  for (const column of columns) {
    const stem = /^(\D*)\d\d?$/.exec(column.name)?.[1];
    if (stem && !/^e|covariance$/.test(stem)) stems.set(stem, [...(stems.get(stem) ?? []), column]);
  }
  const numberOf = ({ name }: Column): number => Number(name.replace(/\D/g, ''));
  const numbered = [...stems]
    .filter(([, all]) => [12, 16].includes(all.length))
    .filter(([, all]) => new Set(all.map(numberOf)).size === all.length)
    .map(([tool, all]): Pose => {
      return { tool, format: 'matrix', pose: all.toSorted((a, b) => numberOf(a) - numberOf(b)) };
    });
  if (numbered.length > 0 || !columns.some((column) => hasMeaning('time', column))) return numbered;
  const meanings = Object.keys(MEANINGS) as (keyof typeof MEANINGS)[];
  const pose = columns.filter((column) => !meanings.some((meaning) => hasMeaning(meaning, column)));
  return pose.length === 16 ? [{ tool: '', format: 'matrix', pose }] : [];
}

function posesIn(columns: readonly Column[]): Pose[] {
  const named = namedPoses(columns);
  return named.length > 0 ? named : matrixPoses(columns);
}

/** NDI's programs put each port's columns after its title, and then those of its markers. */
function ndiPorts(columns: readonly Column[]): PoseColumns[] {
  const titles = columns.filter(({ title }) => /^Port\s+(0x)?[\da-f]+\b/i.test(title));
  return titles.flatMap(({ at, title }, n) => {
    const block = columns.slice(at + 1, titles[n + 1]?.at);
    const markersAt = block.findIndex(({ name }) => /markers$|stray/.test(name));
    const own = markersAt < 0 ? block : block.slice(0, markersAt);
    return posesIn(own).map(({ format, pose }) => {
      const others = own.filter((column) => !pose.includes(column) && !hasMeaning('frame', column));
      return { tool: title.replace(/\s+/g, ' '), format, pose, others };
    });
  });
}

/** The column without the tool's name, or nothing if it does not bear that name. */
function withoutTool(column: Column, tool: string): Column | undefined {
  const [title, count] = [column.words.join(' '), tool.split(' ').length];
  const words = title.startsWith(`${tool} `)
    ? column.words.slice(count)
    : title.endsWith(` ${tool}`) && column.words.slice(0, -count);
  return words ? { ...column, words, name: words.join('') } : undefined;
}

/** One entry for each tool that has columns of its own. None if this is no header of poses. */
export function findPoseColumns(columns: readonly Column[]): PoseColumns[] {
  if (columns.length < 6) return [];
  const ports = ndiPorts(columns);
  if (ports.length > 0) return ports;
  const poses = posesIn(columns);
  const rest = columns.filter((column) => !poses.some(({ pose }) => pose.includes(column)));
  const shared = rest.filter((column) => !poses.some(({ tool }) => withoutTool(column, tool)));
  return poses.map((pose) => ({
    ...pose,
    others: [...rest.flatMap((column) => withoutTool(column, pose.tool) ?? []), ...shared],
  }));
}

/** A second `x` may be another tool's, and nothing says which is which. */
export function checkNoRepeats({ pose, others }: PoseColumns): void {
  const repeated = others.find(({ name }) => pose.some((column) => column.name === name));
  if (!repeated) return;
  throw new InputError(
    `There are two columns named ${repeated.title}. Remove one, or put each tool's name before its columns, as in probe_x.`,
  );
}
