import { useCallback, useMemo, type ReactElement } from 'react';
import { invert } from '../../src/geometry/affine';
import { uprightPose, type Plane } from '../../src/sweep/planes';
import type { Sweep } from '../../src/sweep/sweep';
import { addStyles } from '../panel/addStyles';
import { Section } from '../panel/controls';
import { Turntable } from '../panel/Turntable';
import type { Session } from '../session/session';
import { useField } from '../session/store';
import { drawPath, PATH_COLOURS, sceneOf } from './drawPath';
import css from './path.css';

interface PathViewProps {
  readonly sweeps: readonly Sweep[];
  readonly colours: readonly string[];
  readonly currentPlane?: Plane;
}

function PathView({ sweeps, colours, currentPlane }: PathViewProps): ReactElement {
  const scene = useMemo(() => sceneOf(sweeps, colours), [sweeps, colours]);
  const uprightToReference = useMemo(() => invert(uprightPose(sweeps)), [sweeps]);
  const draw = useCallback(
    (canvas: HTMLCanvasElement, screen: Plane) => drawPath(canvas, scene, screen, currentPlane),
    [scene, currentPlane],
  );
  return (
    <Turntable label="The probe's path in 3D" uprightToReference={uprightToReference} draw={draw} />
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
