import type { PointerEvent, ReactElement } from 'react';
import { clamp } from '../../../../src/common/statistics';
import type { Sweep } from '../../../../src/sweep/sweep';
import type { Field, Values } from './draft';

type Point = readonly [x: number, y: number];

interface Handle {
  readonly field: Field;
  readonly at: Point;
  /** The field's value that puts the handle at a point. */
  valueAt(point: Point): number;
}

const DEGREE = Math.PI / 180;
/** Of the picture's width. */
const HANDLE_RADIUS_FRACTION = 0.018;

const onFan = ({ x, y }: Values, angleDeg: number, radius: number): Point => [
  x + radius * Math.sin(angleDeg * DEGREE),
  y + radius * Math.cos(angleDeg * DEGREE),
];

/** A quarter along each side, clear of the fan's handles. */
function rectangleHandles({ left, top, right, bottom }: Values): Handle[] {
  const [x, y] = [(3 * left + right) / 4, (3 * top + bottom) / 4];
  return [
    { field: 'left', at: [left, y], valueAt: (to) => Math.round(to[0]) },
    { field: 'right', at: [right, y], valueAt: (to) => Math.round(to[0]) },
    { field: 'top', at: [x, top], valueAt: (to) => Math.round(to[1]) },
    { field: 'bottom', at: [x, bottom], valueAt: (to) => Math.round(to[1]) },
  ];
}

function fanHandles(values: Values): Handle[] {
  const { x, y, from, to, near, far } = values;
  const angleAt = (point: Point): number => Math.atan2(point[0] - x, point[1] - y) / DEGREE;
  const radiusAt = (point: Point): number => Math.hypot(point[0] - x, point[1] - y);
  return [
    { field: 'from', at: onFan(values, from, (near + far) / 2), valueAt: angleAt },
    { field: 'to', at: onFan(values, to, (near + far) / 2), valueAt: angleAt },
    { field: 'near', at: onFan(values, (from + to) / 2, near), valueAt: radiusAt },
    { field: 'far', at: onFan(values, (from + to) / 2, far), valueAt: radiusAt },
  ];
}

function fanPath(values: Values): string {
  const { from, to, near, far } = values;
  const isLong = Number(to - from > 180);
  const arc = (radius: number, sweep: number, endDeg: number): string =>
    `A ${radius} ${radius} 0 ${isLong} ${sweep} ${onFan(values, endDeg, radius)}`;
  return `M ${onFan(values, from, near)} ${arc(near, 0, to)} L ${onFan(values, to, far)} ${arc(far, 1, from)} Z`;
}

interface Props {
  readonly sweep: Sweep;
  readonly values: Values;
  readonly hasFan: boolean;
  readonly onDrag: (changes: Partial<Values>) => void;
}

/** The shape over the picture, with handles to drag. The fields below do the same by keyboard. */
export function MaskHandles({
  sweep: { width, height },
  values,
  hasFan,
  onDrag,
}: Props): ReactElement {
  const { left, top, right, bottom } = values;
  const inFrame = ([x, y]: Point): Point => [clamp(x, 0, width - 1), clamp(y, 0, height - 1)];
  function follow({ field, valueAt }: Handle, event: PointerEvent<SVGCircleElement>): void {
    const { currentTarget: circle, pointerId, clientX, clientY } = event;
    if (!circle.hasPointerCapture(pointerId)) return;
    const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(
      circle.getScreenCTM()?.inverse(),
    );
    onDrag({ [field]: valueAt(inFrame([x, y])) });
  }
  return (
    <svg viewBox={`-0.5 -0.5 ${width} ${height}`} aria-hidden>
      <path
        d={`M ${left} ${top} H ${right} V ${bottom} H ${left} Z ${hasFan ? fanPath(values) : ''}`}
      />
      {[...rectangleHandles(values), ...(hasFan ? fanHandles(values) : [])].map((handle) => (
        <circle
          key={handle.field}
          data-field={handle.field}
          cx={inFrame(handle.at)[0]}
          cy={inFrame(handle.at)[1]}
          r={HANDLE_RADIUS_FRACTION * width}
          onPointerDown={({ currentTarget, pointerId }) =>
            currentTarget.setPointerCapture(pointerId)
          }
          onPointerMove={(event) => follow(handle, event)}
        />
      ))}
    </svg>
  );
}
