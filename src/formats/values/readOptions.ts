import { InputError } from '../../common/errors';
import type { CineMotion } from '../../sweep/cine/motion';
import type { Doubt, DoubtKind } from '../../sweep/doubts';
import type { MaskShape } from '../../sweep/mask';

/** `zyx` means the rotation Rz · Ry · Rx; `vector`, an axis whose length is the angle. */
export const EULER_ORDERS = ['zyx', 'xyz', 'zxy', 'yxz', 'yzx', 'xzy', 'vector'] as const;
export type EulerOrder = (typeof EULER_ORDERS)[number];

/** As `referenceTool`: keep the tracker's own coordinates. */
export const NO_REFERENCE = 'none';

export const LENGTH_UNITS = { mm: 1, cm: 10, m: 1000 };
export const ANGLE_UNITS = ['deg', 'rad'] as const;

/** Which images to take, where the files hold several series, phases or time points. */
export interface StackChoice {
  /** The Series Number; or the place in the list, from 1, if those are absent or not unique. */
  readonly series?: number;
  /** From 1, within that series if one is named. */
  readonly stack?: number;
}

export interface ReadOptions extends StackChoice {
  /** An image stamped `t` gets the pose stamped `t` plus this. `auto` needs a water tank's floor. */
  readonly lagMs?: number | 'auto';
  /** In place of the files' own mask: a shape (`{}` keeps everything), or `auto` to find one. */
  readonly mask?: MaskShape | 'auto';
  /** A tool's name, or part of its port's title. */
  readonly probeTool?: string;
  readonly referenceTool?: string;
  readonly euler?: EulerOrder;
  /** The header that a pose table lacks, or one to replace its own. */
  readonly columns?: readonly string[];
  /** The file whose poses replace any stored with the images, or `''` to keep the stored ones. */
  readonly posesFile?: string;
  /** Of the tracked positions, where their file states none. */
  readonly lengthUnit?: keyof typeof LENGTH_UNITS;
  /** Of a table's angles, where it states none. */
  readonly angleUnit?: (typeof ANGLE_UNITS)[number];
  /** Along a row, then down a column, in place of what the images state. */
  readonly pixelMm?: readonly number[];
  /** Whose frames to use, counted from 1, where the depth or zoom changes within the recording. */
  readonly depthSetting?: number;
  /** How the probe moved during a cine that has no poses. */
  readonly cine?: CineMotion;
  /** The doubtful geometry to use as it is. Each doubt then travels with the recording. */
  readonly accept?: readonly DoubtKind[];
}

/** The `details` of an InputError with the code `NEEDS_OPTION`. */
export interface OptionRequest {
  readonly option: keyof ReadOptions;
  readonly question: string;
  /** Each answer with the options to add before reading again. The commonest comes first. */
  readonly choices: readonly { readonly label: string; readonly options: ReadOptions }[];
  /** The start of the table, with its header if it has one. None if no table is in question. */
  readonly firstRows: readonly (readonly string[])[];
}

/** `message` names the option for the command line; the viewer asks the `question` instead. */
export const needsOption = (
  message: string,
  request: Omit<OptionRequest, 'firstRows'> & Partial<OptionRequest>,
): InputError =>
  new InputError(message, { code: 'NEEDS_OPTION', details: { firstRows: [], ...request } });

/** The doubts' messages, if all have been accepted. Otherwise asks about the first that has not. */
export function acceptedDoubts(doubts: readonly Doubt[], { accept = [] }: ReadOptions): string[] {
  const open = doubts.find(({ kind }) => !accept.includes(kind));
  if (!open) return doubts.map(({ message }) => message);
  const all = [...accept, open.kind];
  throw needsOption(`${open.message} Correct that, or use it as it is with --accept ${all}.`, {
    option: 'accept',
    question: open.message,
    choices: [{ label: 'Use it as it is, marked as doubtful', options: { accept: all } }],
  });
}

export const optionRequestOf = (error: unknown): OptionRequest | undefined =>
  error instanceof InputError && error.code === 'NEEDS_OPTION'
    ? (error.details as OptionRequest)
    : undefined;
