// Structured cloning keeps neither an error's subclass nor its own fields, so they are sent as data.
import { InputError, TooLargeError } from '../common/errors';

export interface SerializedError {
  readonly className: keyof typeof CLASSES;
  readonly name: string;
  readonly message: string;
  readonly stack?: string;
  readonly code?: unknown;
  readonly details?: unknown;
  readonly cause?: SerializedError;
}

/** Subclasses come before their parents. Any other class arrives as its nearest parent here. */
const CLASSES = { TooLargeError, InputError, RangeError, TypeError, SyntaxError, Error };
/** A chain of causes may be circular. */
const MAX_CAUSES = 8;

function cloneable(value: unknown): unknown {
  try {
    return structuredClone(value);
  } catch {
    return undefined;
  }
}

export function serializeError(thrown: unknown, depth = 0): SerializedError {
  const fields = Object(thrown) as Partial<InputError>;
  const classNames = Object.keys(CLASSES) as (keyof typeof CLASSES)[];
  const hasCause = fields.cause !== undefined && depth < MAX_CAUSES;
  return {
    className: classNames.find((name) => thrown instanceof CLASSES[name]) ?? 'Error',
    name: String(fields.name ?? 'Error'),
    message: String(fields.message ?? thrown),
    stack: fields.stack,
    code: cloneable(fields.code),
    details: cloneable(fields.details),
    cause: hasCause ? serializeError(fields.cause, depth + 1) : undefined,
  };
}

export function deserializeError(serialized: SerializedError): Error {
  const { className, message, cause, ...fields } = serialized;
  const error = new CLASSES[className](message, cause && { cause: deserializeError(cause) });
  const defined = Object.entries(fields).filter(([, value]) => value !== undefined);
  return Object.assign(error, Object.fromEntries(defined));
}
