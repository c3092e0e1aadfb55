/**
 * A fault that the user can put right. The message names the cause and the remedy, and is shown as
 * it is, with no stack trace. It must hold no patient data.
 */
export class InputError extends Error {
  override name = 'InputError';
  /** Names the kind of fault, such as `MISSING_CALIBRATION`. Logic reads this, never the message. */
  readonly code: string;
  /** Plain data that lets a caller offer the remedy, such as the tools to choose from. */
  readonly details?: unknown;

  constructor(message: string, { code = 'BAD_INPUT', details, cause }: InputErrorOptions = {}) {
    super(message, cause === undefined ? undefined : { cause });
    this.code = code;
    this.details = details;
  }
}

export interface InputErrorOptions {
  readonly code?: string;
  readonly details?: unknown;
  readonly cause?: unknown;
}

/** The input exceeds a limit, and a smaller part of it would fit. */
export class TooLargeError extends InputError {
  constructor(message: string, options: InputErrorOptions = {}) {
    super(message, { code: 'TOO_LARGE', ...options });
  }
}

export const codeOf = (error: unknown): string | undefined =>
  error instanceof InputError ? error.code : undefined;

/** True for the rejection that follows a cancel, which is no fault. */
export function isCancellation(error: unknown): boolean {
  return (error as Error | undefined)?.name === 'AbortError';
}

export function isOutOfMemory(error: unknown): boolean {
  return /allocation failed|(failed to|not) allocate|out of memory/i.test(
    (error as Error | undefined)?.message ?? '',
  );
}
