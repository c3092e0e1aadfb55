export type Quantity = 'length' | 'time' | 'angle';

const DEGREE = Math.PI / 180;

/** Factors to millimetres, seconds and radians. */
const UNITS: Record<Quantity, readonly (readonly [RegExp, number])[]> = {
  length: [
    [/^(mm|millimet(er|re)s?)$/, 1],
    [/^(cm|centimet(er|re)s?)$/, 10],
    [/^(m|met(er|re)s?)$/, 1000],
    [/^([uµμ]m|microns?|micromet(er|re)s?)$/, 0.001],
    [/^(in|inch(es)?)$/, 25.4],
  ],
  time: [
    [/^(s|secs?|seconds?)$/, 1],
    [/^(ms|msecs?|millis|milliseconds?)$/, 1e-3],
    [/^([uµμ]s|usecs?|micros|microseconds?)$/, 1e-6],
    [/^(ns|nsecs?|nanos|nanosecs?|nanoseconds?)$/, 1e-9],
  ],
  angle: [
    // A degree sign in a Windows code page does not survive decoding as UTF-8.
    [/^(deg|degrees?|[°o\ufffd])$/, DEGREE],
    [/^(rad|radians?)$/, 1],
  ],
};

export const unitFactor = (quantity: Quantity, unit: string): number | undefined =>
  UNITS[quantity].find(([pattern]) => pattern.test(unit.trim().toLowerCase()))?.[1];

export const isUnit = (unit: string): boolean =>
  (Object.keys(UNITS) as Quantity[]).some((quantity) => unitFactor(quantity, unit));

/** Seconds from a count since 1970, whose size tells its unit. A smaller number is in seconds. */
export const epochFactor = (count: number): number =>
  count > 1e17 ? 1e-9 : count > 1e14 ? 1e-6 : count > 1e11 ? 1e-3 : 1;
