/**
 * A fault that the user can put right. The message names the cause and the remedy, and is shown as
 * it is, with no stack trace. It must hold no patient data.
 */
export class InputError extends Error {
  override name = 'InputError';
}

/** Less of it would fit. */
export class TooLargeError extends InputError {}

/** True for the rejection that follows a cancel, which is no fault. */
export function isCancellation(error: unknown): boolean {
  return (error as Error | undefined)?.name === 'AbortError';
}

export function isOutOfMemory(error: unknown): boolean {
  return /allocation failed|(failed to|not) allocate|out of memory/i.test(
    (error as Error | undefined)?.message ?? '',
  );
}
