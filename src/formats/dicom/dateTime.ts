/** Seconds since 1970 of a DICOM date and time, as whole seconds and a fraction to keep microseconds. */
export function parseDateTime(value: string | undefined): [number, number] | undefined {
  const [, digits, fraction = '0'] = /^(\d{14})(\.\d+)?/.exec(value ?? '') ?? [];
  if (!digits) return undefined;
  const wholeMs = Date.parse(digits.replace(/(....)(..)(..)(..)(..)(..)/, '$1-$2-$3T$4:$5:$6Z'));
  return Number.isNaN(wholeMs) ? undefined : [wholeMs / 1000, Number(fraction)];
}

/** `start` plus an offset on the local clock, as YYYYMMDDHHMMSS.FFFFFF. */
export function formatDateTime(start: Date, offsetS = 0): string {
  const localMs = start.getTime() - start.getTimezoneOffset() * 60_000;
  const micros = localMs * 1000 + Math.round(offsetS * 1e6);
  const whole = new Date(Math.floor(micros / 1e6) * 1000).toISOString().replace(/\D/g, '');
  return `${whole.slice(0, 14)}.${String(micros % 1e6).padStart(6, '0')}`;
}

/** For people, from a DICOM date, which may run on into a time. */
export const formatDate = (digits: string): string =>
  digits
    .replace(/^(\d{4})(\d\d)(\d\d)/, '$1-$2-$3 ')
    .replace(/ (\d\d)(\d\d).*/, ' $1:$2')
    .trim();
