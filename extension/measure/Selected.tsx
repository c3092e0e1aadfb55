import { useCallback, useId, useMemo, type ReactElement } from 'react';
import { invert } from '../../src/geometry/affine';
import type { Plane } from '../../src/sweep/planes';
import { Facts, Slider, Warnings } from '../panel/controls';
import { formatMl, significant } from '../panel/format';
import { Turntable } from '../panel/Turntable';
import type { Session } from '../session/session';
import { useField } from '../session/store';
import type { Measured } from '../session/structures';
import { drawSurface } from './drawSurface';
import type { Workshop } from './workshop';

interface Props {
  readonly workshop: Workshop;
  readonly structure: Measured;
}

const FROM_BEFORE = 'It was outlined on an earlier volume. Check that it still fits.';
/** What DICOM holds of a name. */
const MOST_LETTERS = 64;

function Name({ workshop, structure }: Props): ReactElement {
  const id = useId();
  function rename(input: HTMLInputElement): void {
    input.value = input.value.trim() || structure.name;
    if (input.value !== structure.name) workshop.rename(structure, input.value);
  }
  return (
    <div className="fus-field">
      <label htmlFor={id}>Name</label>
      <input
        id={id}
        key={`${structure.id} ${structure.name}`}
        defaultValue={structure.name}
        maxLength={MOST_LETTERS}
        autoComplete="off"
        onBlur={({ target }) => rename(target)}
        onKeyDown={({ key, currentTarget }) => key === 'Enter' && currentTarget.blur()}
      />
    </div>
  );
}

function Threshold({ workshop, structure }: Props): ReactElement | null {
  const wanted = useField(workshop.desk, 'wanted');
  const found = workshop.foundFor(structure);
  if (!found) return null;
  const { automatic } = found;
  const range = wanted ?? found.range;
  const isDark = automatic[1] < 255;
  return (
    <>
      <Slider
        label="Threshold"
        min={1}
        max={255}
        value={range[isDark ? 1 : 0]}
        onChange={(grey) => workshop.setRange(structure, isDark ? [1, grey] : [grey, 255])}
      />
      <p className="fus-note">
        Grey levels {isDark ? 'below' : 'above'} it are inside.{' '}
        {range === automatic ? (
          'Found automatically.'
        ) : (
          <button className="fus-link" onClick={() => workshop.setRange(structure, automatic)}>
            Back to automatic
          </button>
        )}
      </p>
    </>
  );
}

function Editing({ workshop, structure }: Props): ReactElement {
  const { desk } = workshop;
  const [tool, brushMm] = [useField(desk, 'tool'), useField(desk, 'brushMm')];
  const toggle = (own: 'brush' | 'eraser', label: string): ReactElement => (
    <button
      aria-pressed={tool === own}
      onClick={() => desk.set({ tool: tool === own ? undefined : own })}
    >
      {label}
    </button>
  );
  return (
    <>
      <div className="fus-row">
        {toggle('brush', 'Brush')}
        {toggle('eraser', 'Eraser')}
        <button onClick={() => workshop.remove(structure)}>Delete</button>
      </div>
      {(tool === 'brush' || tool === 'eraser') && (
        <Slider
          label="Ball size"
          min={1}
          max={20}
          unit="&nbsp;mm"
          value={brushMm}
          onChange={(mm) => desk.set({ brushMm: mm })}
        />
      )}
    </>
  );
}

/** The figures of the structure in hand, and the ways to change it. */
export function Selected({
  session,
  ...props
}: Props & { readonly session: Session }): ReactElement {
  const { structure } = props;
  const { volumeMl, discVolumeMl, diametersMm, surfaceMm2 } = structure.figures;
  const referenceToWorld = useField(session.state, 'referenceToWorld');
  const uprightToReference = useMemo(() => invert(referenceToWorld), [referenceToWorld]);
  const draw = useCallback(
    (canvas: HTMLCanvasElement, screen: Plane) => drawSurface(canvas, structure, screen),
    [structure],
  );
  const isFromBefore = props.workshop.isFromBefore(structure);
  const facts = {
    'By voxels': formatMl(volumeMl),
    'By 20 discs': formatMl(discVolumeMl),
    Diameters: `${diametersMm.map((mm) => mm.toFixed(1)).join(' × ')} mm`,
    Surface: `${significant(surfaceMm2 / 100)} cm²`,
  };
  // The controls come first, so that a warning never moves the slider under the hand.
  return (
    <>
      <Name {...props} />
      <Threshold {...props} />
      <Editing {...props} />
      <div aria-busy={useField(session.state, 'isMeasuring')}>
        <Facts facts={facts} />
      </div>
      <Warnings texts={[...structure.warnings, ...(isFromBefore ? [FROM_BEFORE] : [])]} />
      <Turntable
        label={`${structure.name} in 3D`}
        uprightToReference={uprightToReference}
        draw={draw}
      />
    </>
  );
}
