import type { Caliper, CaliperValue } from '../formats/values/report';
import { transformPoint, transformVector, type Affine } from '../geometry/affine';
import { cross, distance, dot, length, subtract } from '../geometry/vector';
import type { Stroke } from '../segment/stroke/fit';

/** From the points alone, so that a saved value always agrees with its saved place. */
export function valuesOf({ tool, pointsMm: [a, b, c, d] }: Caliper): CaliperValue[] {
  if (tool === 'ArrowAnnotate') return [];
  if (tool === 'Length') return [{ quantity: 'length', value: distance(a, b), unit: 'mm' }];
  if (tool === 'Angle') {
    const [u, v] = [subtract(a, b), subtract(c, b)];
    const radians = Math.atan2(length(cross(u, v)), dot(u, v));
    return [{ quantity: 'angle', value: (180 * radians) / Math.PI, unit: 'deg' }];
  }
  const [long, short] = [distance(a, b), distance(c, d)].sort((x, y) => y - x);
  if (tool === 'EllipticalROI')
    return [{ quantity: 'area', value: (Math.PI / 4) * long * short, unit: 'mm2' }];
  return [
    { quantity: 'long axis', value: long, unit: 'mm' },
    { quantity: 'short axis', value: short, unit: 'mm' },
  ];
}

export const moveCaliper = (caliper: Caliper, motion: Affine): Caliper => ({
  ...caliper,
  pointsMm: caliper.pointsMm.map((point) => transformPoint(motion, point)),
  viewPlaneNormal: caliper.viewPlaneNormal && transformVector(motion, caliper.viewPlaneNormal),
  viewUp: caliper.viewUp && transformVector(motion, caliper.viewUp),
});

/** The line of a Length, or both of a Bidirectional, the longer first. */
export function strokesOf({
  pointsMm: [a, b, c, d],
}: Pick<Caliper, 'pointsMm'>): [Stroke, Stroke?] {
  if (!d) return [[a, b]];
  return distance(c, d) > distance(a, b)
    ? [
        [c, d],
        [a, b],
      ]
    : [
        [a, b],
        [c, d],
      ];
}
