import { IDENTITY_KEYWORDS, type Identity } from '../../src/formats/dicom/identity';
import type { Instance } from './ohif';

/** The host holds a name as text, as an object of its spellings, or as a list of either. */
function textOf(value: unknown): string {
  if (Array.isArray(value)) return textOf(value[0]);
  if (typeof value !== 'object' || value === null) return String(value ?? '');
  if (value instanceof String) return value.valueOf();
  const { Alphabetic, Ideographic, Phonetic } = value as Record<string, string | undefined>;
  return [Alphabetic, Ideographic, Phonetic].join('=').replace(/=+$/, '');
}

/** The patient and study of one of the host's instances. */
export function identityOfInstance(instance: Instance): Identity {
  const entries = IDENTITY_KEYWORDS.map((keyword) => [keyword, textOf(instance[keyword])]);
  return Object.fromEntries(entries.filter(([, text]) => text));
}
