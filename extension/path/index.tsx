import { useEffect, useMemo, useRef, useState, type ReactElement } from 'react';
import { clamp } from '../../src/common/statistics';
import { compose, invert, rotation } from '../../src/geometry/affine';
import { transformPlane, uprightPose, type Plane } from '../../src/sweep/planes';
import type { Sweep } from '../../src/sweep/sweep';
import { addStyles } from '../panel/addStyles';
import { Section } from '../panel/controls';
import type { Session } from '../session/session';
import { useField } from '../session/store';
import { drawPath, PATH_COLOURS, sceneOf } from './drawPath';
import css from './path.css';

/** Facing the upright sweep's frames. */
const FRONT: Plane = { centreMm: [0, 0, 0], right: [1, 0, 0], down: [0, 0, -1] };
const DEGREES_PER_PIXEL = 0.6;
const KEY_STEPS: Record<string, [number, number] | undefined> = {
  ArrowLeft: [-15, 0],
  ArrowRight: [15, 0],
  ArrowUp: [0, -15],
  ArrowDown: [0, 15],
};

interface PathViewProps {
  readonly sweeps: readonly Sweep[];
  readonly colours: readonly string[];
  readonly currentPlane?: Plane;
}

function PathView({ sweeps, colours, currentPlane }: PathViewProps): ReactElement {
  const canvas = useRef<HTMLCanvasElement>(null);
  const [{ aroundDeg, aboveDeg }, setAngles] = useState({ aroundDeg: 55, aboveDeg: 25 });
  const scene = useMemo(() => sceneOf(sweeps, colours), [sweeps, colours]);
  const uprightToReference = useMemo(() => invert(uprightPose(sweeps)), [sweeps]);

  useEffect(() => {
    const element = canvas.current as HTMLCanvasElement;
    const orbit = compose(rotation([0, 0, 1], aroundDeg), rotation([1, 0, 0], -aboveDeg));
    const screen = transformPlane(compose(uprightToReference, orbit), FRONT);
    // An observer reports once at its start, and then whenever the panel is resized or unfolded.
    const observer = new ResizeObserver(() => drawPath(element, scene, screen, currentPlane));
    observer.observe(element);
    return () => observer.disconnect();
  }, [scene, uprightToReference, currentPlane, aroundDeg, aboveDeg]);

  const turn = (x: number, y: number): void =>
    setAngles((old) => ({
      aroundDeg: old.aroundDeg - x * DEGREES_PER_PIXEL,
      aboveDeg: clamp(old.aboveDeg + y * DEGREES_PER_PIXEL, -90, 90),
    }));

  return (
    <canvas
      ref={canvas}
      className="fus-path"
      role="img"
      aria-label="The probe's path in 3D"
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

function PathSection({ session: { state } }: { readonly session: Session }): ReactElement | null {
  const [sweeps, currentPlane] = [useField(state, 'sweeps'), useField(state, 'currentPlane')];
  const colours = useField(state, 'sweepColours');
  if (sweeps.length === 0) return null;
  return (
    <Section title="Probe path">
      <PathView sweeps={sweeps} colours={colours} currentPlane={currentPlane} />
      <p className="fus-legend">
        <span style={{ color: colours[0] }}>Path</span>
        <span style={{ color: PATH_COLOURS.plane }}>Current plane</span>
        <span style={{ color: PATH_COLOURS.skipped }}>Skipped frames</span>
      </p>
    </Section>
  );
}

export function startPath(session: Session): ReactElement {
  addStyles(css, session.closed);
  return <PathSection session={session} />;
}
