import type { ReactElement } from 'react';
import { USUAL_DYNAMIC_RANGE_DB } from '../../src/measure/compression';
import { DEFAULT_FILTER_MM } from '../../src/measure/options';
import { bringIntoSight, Folded, NumberField, Section, Select } from '../panel/controls';
import { formatMl, significant } from '../panel/format';
import { Progress } from '../panel/Progress';
import type { Activity } from '../session/activity';
import type { Session } from '../session/session';
import { useField } from '../session/store';
import { Selected } from './Selected';
import { finishTracing, stopTracing } from './tools';
import type { Workshop } from './workshop';

interface Props {
  readonly session: Session;
  readonly workshop: Workshop;
}

function Picking({ session: { state }, workshop }: Props): ReactElement {
  const [crosshairsMm, layout] = [useField(state, 'crosshairsMm'), useField(state, 'layout')];
  return (
    <p ref={bringIntoSight} className="fus-prompt" role="status">
      Click inside a dark or bright structure.{' '}
      {crosshairsMm && layout === 'ultrasound' && (
        <button className="fus-link" onClick={() => workshop.outline(crosshairsMm)}>
          Use the crosshairs
        </button>
      )}
    </p>
  );
}

function Tracing({ session, workshop }: Props): ReactElement {
  const count = useField(workshop.desk, 'contourCount');
  return (
    <div ref={bringIntoSight} className="fus-prompt fus-stack">
      <p role="status">
        In one of the three planes, click along the edge, and on the first point to close it. Scroll
        on a few slices and repeat, from end to end. Contours so far: {count}.
      </p>
      <div className="fus-row">
        <button
          className="fus-primary"
          disabled={count < 2}
          onClick={() => finishTracing(session, workshop)}
        >
          Finish
        </button>
        <button onClick={() => stopTracing(session, workshop)}>Discard</button>
      </div>
    </div>
  );
}

function Settings({ workshop }: Pick<Props, 'workshop'>): ReactElement {
  const { desk } = workshop;
  const [filter, filterSize, dynamicRange] = [
    useField(desk, 'filter'),
    useField(desk, 'filterSize'),
    useField(desk, 'dynamicRange'),
  ];
  const selected = workshop.selected();
  const found = selected && workshop.foundFor(selected);
  const filters = [
    ['gaussian', 'Gaussian'],
    ['median', 'Median'],
  ] as const;
  return (
    <Folded title="Filter and scanner">
      <Select<typeof filter>
        label="Filter"
        choices={filters}
        value={filter}
        onChange={(value) => desk.set({ filter: value })}
      />
      <NumberField
        label="Filter size"
        unit="mm"
        placeholder={`${DEFAULT_FILTER_MM}`}
        value={filterSize}
        onChange={(text) => desk.set({ filterSize: text })}
      />
      <NumberField
        label="Dynamic range"
        unit="dB"
        placeholder={`${USUAL_DYNAMIC_RANGE_DB}`}
        value={dynamicRange}
        onChange={(text) => desk.set({ dynamicRange: text })}
      />
      <p className="fus-note">
        The scanner's dynamic range tells where in the blur an edge truly lies.
      </p>
      {found && (
        <button onClick={() => workshop.outline(found.seedMm, selected)}>Outline it again</button>
      )}
    </Folded>
  );
}

export function MeasureSection({
  mirroring,
  ...props
}: Props & { readonly mirroring: Activity }): ReactElement | null {
  const { session, workshop } = props;
  const [{ state }, { desk }] = [session, workshop];
  const [shown, structures, lengths] = [
    useField(state, 'shown'),
    useField(state, 'structures'),
    useField(state, 'lengths'),
  ];
  const [tool, selectedId, past] = [
    useField(desk, 'tool'),
    useField(desk, 'selectedId'),
    useField(desk, 'past'),
  ];
  const contourCount = useField(desk, 'contourCount');
  const isMirrorBroken = useField(mirroring.state, 'status').is === 'failed';
  const selected = structures.find(({ id }) => id === selectedId);
  if (!shown) return null;
  const toggle = (own: 'pick' | 'trace'): void =>
    desk.set({ tool: tool === own ? undefined : own });
  return (
    <Section title="Measure">
      <div className="fus-row">
        <button
          className={structures.length === 0 && tool !== 'trace' ? 'fus-primary' : ''}
          aria-pressed={tool === 'pick'}
          onClick={() => toggle('pick')}
        >
          Outline by a click
        </button>
        <button
          aria-pressed={tool === 'trace'}
          title="Draw live-wire contours by hand"
          onClick={() => toggle('trace')}
        >
          Trace
        </button>
      </div>
      {tool === 'pick' && <Picking {...props} />}
      {(tool === 'trace' || contourCount > 0) && <Tracing {...props} />}
      {structures.length > 1 && (
        <div className="fus-structures" role="group" aria-label="Structures">
          {structures.map(({ id, name, colour, figures }) => (
            <button
              key={id}
              aria-current={id === selectedId}
              style={{ borderLeftColor: `rgb(${colour.join()})` }}
              onClick={() => desk.set({ selectedId: id })}
            >
              <span>{name}</span> {formatMl(figures.volumeMl)}
            </button>
          ))}
        </div>
      )}
      {selected && <Selected {...props} structure={selected} />}
      <Progress of={workshop.activity} />
      {isMirrorBroken && <Progress of={mirroring} />}
      {past.length > 0 && <button onClick={workshop.undo}>Undo the last change</button>}
      <Settings workshop={workshop} />
      {lengths.length > 0 && (
        <dl className="fus-facts">
          {lengths.map(({ name, value, unit, method }, index) => (
            <div key={index} title={method}>
              <dt>{name}</dt>
              <dd>{`${significant(value)} ${unit}`}</dd>
            </div>
          ))}
        </dl>
      )}
    </Section>
  );
}
