import { useEffect, useRef, useState, type ReactElement } from 'react';
import { clamp } from '../../src/common/statistics';
import { compose, rotation, type Affine } from '../../src/geometry/affine';
import { transformPlane, type Plane } from '../../src/sweep/planes';

/** Facing the upright sweep's frames. */
const FRONT: Plane = { centreMm: [0, 0, 0], right: [1, 0, 0], down: [0, 0, -1] };
const DEGREES_PER_PIXEL = 0.6;
const KEY_STEPS: Record<string, [number, number] | undefined> = {
  ArrowLeft: [-15, 0],
  ArrowRight: [15, 0],
  ArrowUp: [0, -15],
  ArrowDown: [0, 15],
};

interface Props {
  readonly label: string;
  readonly uprightToReference: Affine;
  /** Called anew whenever it is another function. `screen` lies in the tracker's reference. */
  readonly draw: (canvas: HTMLCanvasElement, screen: Plane) => void;
}

/** A small 3D picture that the user can turn. */
export function Turntable({ label, uprightToReference, draw }: Props): ReactElement {
  const canvas = useRef<HTMLCanvasElement>(null);
  const [{ aroundDeg, aboveDeg }, setAngles] = useState({ aroundDeg: 55, aboveDeg: 25 });

  useEffect(() => {
    const element = canvas.current as HTMLCanvasElement;
    const orbit = compose(rotation([0, 0, 1], aroundDeg), rotation([1, 0, 0], -aboveDeg));
    const screen = transformPlane(compose(uprightToReference, orbit), FRONT);
    // An observer reports once at its start, and then whenever the panel is resized or unfolded.
    const observer = new ResizeObserver(() => draw(element, screen));
    observer.observe(element);
    return () => observer.disconnect();
  }, [draw, uprightToReference, aroundDeg, aboveDeg]);

  const turn = (x: number, y: number): void =>
    setAngles((old) => ({
      aroundDeg: old.aroundDeg - x * DEGREES_PER_PIXEL,
      aboveDeg: clamp(old.aboveDeg + y * DEGREES_PER_PIXEL, -90, 90),
    }));

  return (
    <canvas
      ref={canvas}
      className="fus-turntable"
      role="img"
      aria-label={label}
      title="Drag, or use the arrow keys, to turn"
      tabIndex={0}
      onPointerDown={(event) => event.currentTarget.setPointerCapture(event.pointerId)}
      onPointerMove={(event) => event.buttons === 1 && turn(event.movementX, event.movementY)}
      onKeyDown={(event) => {
        const step = KEY_STEPS[event.key];
        if (!step) return;
        event.preventDefault();
        event.stopPropagation();
        turn(...step);
      }}
    />
  );
}
