import { InputError } from '../../common/errors';
import type { MaskShape } from '../../sweep/mask';

/** `zyx` means the rotation Rz · Ry · Rx; `vector`, an axis whose length is the angle. */
export const EULER_ORDERS = ['zyx', 'xyz', 'zxy', 'yxz', 'yzx', 'xzy', 'vector'] as const;
export type EulerOrder = (typeof EULER_ORDERS)[number];

/** As `referenceTool`: keep the tracker's own coordinates. */
export const NO_REFERENCE = 'none';

export interface ReadOptions {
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
}

/** The `details` of an InputError with the code `NEEDS_OPTION`. */
export interface OptionRequest {
  readonly option: 'probeTool' | 'euler' | 'columns' | 'posesFile';
  readonly question: string;
  /** Each answer with the options to add before reading again. The commonest comes first. */
  readonly choices: readonly { readonly label: string; readonly options: ReadOptions }[];
  /** The start of the table, with its header if it has one. */
  readonly firstRows: readonly (readonly string[])[];
}

export const needsOption = (message: string, details: OptionRequest): InputError =>
  new InputError(message, { code: 'NEEDS_OPTION', details });

export const optionRequestOf = (error: unknown): OptionRequest | undefined =>
  error instanceof InputError && error.code === 'NEEDS_OPTION'
    ? (error.details as OptionRequest)
    : undefined;
