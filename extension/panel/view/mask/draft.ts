// A mask's shape as the user is editing it: one text for each number.
import type { MaskShape } from '../../../../src/sweep/mask';
import type { Sweep } from '../../../../src/sweep/sweep';
import { maskBounds } from '../../../../src/sweep/footprint';
import { parseNumber } from '../../controls';

export const RECTANGLE_FIELDS = { left: 'Left', right: 'Right', top: 'Top', bottom: 'Bottom' };
export const FAN_FIELDS = {
  x: 'Apex x',
  y: 'Apex y',
  from: 'Left angle',
  to: 'Right angle',
  near: 'Near radius',
  far: 'Far radius',
};

export type Field = keyof typeof RECTANGLE_FIELDS | keyof typeof FAN_FIELDS;
export type Values = Record<Field, number>;
export type Draft = Record<Field, string> & { readonly hasFan: boolean };

export const toTexts = (values: Partial<Values>): Partial<Draft> =>
  Object.fromEntries(
    Object.entries(values).map(([field, value]) => [field, `${Math.round(10 * value) / 10}`]),
  );

/**
 * A mask with no shape, such as a stored one, starts from its bounds. The fan's fields get
 * defaults.
 */
export function draftOf(sweep: Sweep, shape: MaskShape = { rectangle: maskBounds(sweep) }): Draft {
  const { width, height } = sweep;
  const defaultFan = {
    apex: [width / 2, -height / 4],
    anglesDeg: [-30, 30],
    radii: [height / 3, 1.2 * height],
  };
  const { apex, anglesDeg, radii } = shape.fan ?? defaultFan;
  const texts = toTexts({
    ...(shape.rectangle ?? { left: 0, top: 0, right: width - 1, bottom: height - 1 }),
    x: apex[0],
    y: apex[1],
    from: Math.min(...anglesDeg),
    to: Math.max(...anglesDeg),
    near: radii[0],
    // Limited to the frame's far corner, so that the handle stays within reach.
    far: Math.min(radii[1], Math.hypot(Math.max(apex[0], width - apex[0]), height - apex[1])),
  });
  return { ...texts, hasFan: Boolean(shape.fan) } as Draft;
}

/** Undefined while a field holds no number. */
export function valuesOf(draft: Draft): Values | undefined {
  const fields = Object.keys({ ...RECTANGLE_FIELDS, ...(draft.hasFan && FAN_FIELDS) }) as Field[];
  const entries = fields.map((field) => [field, parseNumber(draft[field])] as const);
  return entries.every(([, value]) => Number.isFinite(value))
    ? (Object.fromEntries(entries) as Values)
    : undefined;
}

export function shapeOf(values: Values, hasFan: boolean): MaskShape {
  const { left, top, right, bottom, x, y, from, to, near, far } = values;
  return {
    rectangle: { left, top, right, bottom },
    fan: hasFan ? { apex: [x, y], anglesDeg: [from, to], radii: [near, far] } : undefined,
  };
}
