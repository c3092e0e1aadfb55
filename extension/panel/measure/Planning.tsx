// What a planner needs of the outlines. It appears only where there is a plan or a plan's contours.
import { useState, type FormEvent, type ReactElement } from 'react';
import { memoizeLast } from '../../../src/common/memo';
import { DEFAULT_ROI_TYPE, ROI_TYPES } from '../../../src/formats/values/structure';
import { planStructuresOf } from '../../../src/visit/planStructures';
import { describeOverlap, overlapOf } from '../../../src/visit/structures';
import { ultrasoundOutlines, type NamedOutline, type Visit } from '../../../src/visit/visit';
import { t } from '../../host/translation';
import { addMargin, describeLesion, goToOutline, startFromPlan } from '../../state/actions/outline';
import { planChoicesOf } from '../../state/actions/treatment';
import { visitOf } from '../../state/derived';
import { useApp } from '../appContext';
import { Button, Disclosure, Note, NumberField, parseNumber, Select } from '../controls';
import { Signed } from '../Signed';

interface Props {
  readonly outline: NamedOutline;
}

export function PlanStructures(): ReactElement | null {
  const [session, state] = useApp();
  const structures = planStructuresOf(state);
  if (structures.length === 0) return null;
  return (
    <Disclosure title={`${t("The plan's structures")} (${structures.length})`}>
      <ul className="fus-stack">
        {structures.map((structure) => {
          const { id, name, colour } = structure;
          const action = (label: string, title: string, onClick: () => void): ReactElement => (
            <Button link title={title} aria-label={`${t(label)} ${name}`} onClick={onClick}>
              {label}
            </Button>
          );
          return (
            <li
              key={id}
              className="fus-item fus-row"
              style={{ borderColor: `rgb(${colour.join()})` }}
            >
              <p>{name}</p>
              {action('Show', 'Bring the planes to it', () => goToOutline(session, structure))}
              {action('Copy', 'Start an outline from it, as it is', () =>
                startFromPlan(session, structure, false),
              )}
              {action('Fit', 'Start an outline from it, with its border moved to the echoes', () =>
                startFromPlan(session, structure, true),
              )}
            </li>
          );
        })}
      </ul>
    </Disclosure>
  );
}

function Margin({ outline }: Props): ReactElement {
  const [session] = useApp();
  const [text, setText] = useState('');
  function add(event: FormEvent): void {
    event.preventDefault();
    addMargin(session, outline, parseNumber(text) ?? NaN);
  }
  return (
    <form className="fus-stack" onSubmit={add}>
      <NumberField label="Margin" unit="mm" value={text} onChange={setText} />
      {text.trim() && <Button type="submit">Add it as an outline</Button>}
    </form>
  );
}

const lastOverlap = memoizeLast((visit: Visit, id: string, other: NamedOutline) => {
  const own = visit.outlines.find((each) => each.id === id);
  return own && overlapOf(visit, own, other);
});

function Comparison({ outline }: Props): ReactElement {
  const [, state] = useApp();
  const [id, setId] = useState<string>();
  const visit = visitOf(state);
  const others = [...planStructuresOf(visit), ...ultrasoundOutlines(visit)].filter(
    (each) => each.id !== outline.id,
  );
  const other = others.find((each) => each.id === id);
  const overlap = other && lastOverlap(visit, outline.id, other);
  return (
    <>
      <Select<string | undefined>
        label="Compare with"
        value={other?.id}
        choices={others.map((each) => [each.id, each.name] as const)}
        onChange={setId}
      />
      {other && overlap && (
        <Note>{typeof overlap === 'string' ? overlap : describeOverlap(overlap, other.name)}</Note>
      )}
    </>
  );
}

export function ForPlanning({ outline }: Props): ReactElement | null {
  const [session, state] = useApp();
  const hasContours = planStructuresOf(state).length > 0;
  if (!hasContours && planChoicesOf(state).length === 0) return null;
  const { roiType = DEFAULT_ROI_TYPE } = outline;
  return (
    <Disclosure title={`${t('For the plan')}: ${outline.name}`}>
      <Select<string>
        label="ROI type"
        value={roiType}
        choices={[...new Set([...ROI_TYPES, roiType])].map((type) => [type, type] as const)}
        onChange={(type) => describeLesion(session, outline, { roiType: type })}
      />
      <Margin outline={outline} />
      {hasContours && <Comparison outline={outline} />}
      <Signed subject={outline} />
    </Disclosure>
  );
}
