import type * as z from 'zod/mini';
import type { ZodType } from 'zod';
import { InputError } from './errors';

/** Checks options against their schema, whose messages are written for the user. */
export function checkOptions<Schema extends z.ZodMiniType | ZodType>(
  schema: Schema,
  options: unknown,
): z.output<Schema> {
  const result = schema.safeParse(options);
  if (result.success) return result.data as z.output<Schema>;
  throw new InputError(result.error.issues.map((issue) => issue.message).join(' '));
}
