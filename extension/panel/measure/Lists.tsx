import type { ReactElement, ReactNode } from 'react';
import { invert } from '../../../src/geometry/affine';
import type { Stroke } from '../../../src/segment/stroke/fit';
import { moveCaliper, strokesOf } from '../../../src/measure/calipers';
import { caliperName, describeCaliper } from '../../../src/measure/reportText';
import { fixedNameOf, registrationOf, usToFixedOf } from '../../../src/visit/align';
import type { Finding } from '../../../src/measure/finding';
import { findingsOf, markedCalipers, missingLesionsOf } from '../../../src/visit/findings';
import { planStructuresOf } from '../../../src/visit/planStructures';
import { MAX_NAME_LENGTH } from '../../../src/formats/values/structureNames';
import { carryOver } from '../../state/actions/compare';
import {
  onImage,
  ULTRASOUND,
  type NamedCaliper,
  type NamedOutline,
} from '../../../src/visit/visit';
import { t } from '../../host/translation';
import { goToCaliper, nameCaliper, removeCaliper } from '../../state/actions/calipers';
import { changeDisplay } from '../../state/actions/display';
import {
  deleteOutline,
  goToOutline,
  outlineByStroke,
  describeLesion,
} from '../../state/actions/outline';
import { selectedOutline, shownOf } from '../../state/derived';
import type { State } from '../../state/state';
import { useApp } from '../appContext';
import { Button, Disclosure, Note } from '../controls';
import { Lesion } from './Lesion';
import { PlanStructures } from './Planning';

interface ItemProps {
  readonly name: string;
  readonly colour?: readonly number[];
  readonly isSelected?: boolean;
  readonly onRename: (name: string) => void;
  readonly onShow: () => void;
  readonly onDelete: () => void;
  readonly onFocus?: () => void;
  readonly children: ReactNode;
}

function Item({
  name,
  colour,
  isSelected,
  onRename,
  onShow,
  onDelete,
  onFocus,
  children,
}: ItemProps): ReactElement {
  function rename(input: HTMLInputElement): void {
    const typed = input.value.trim() || name;
    // A name that is taken gets a number, and may so stay as it was.
    input.value = name;
    if (typed !== name) onRename(typed);
  }
  return (
    <li
      className="fus-item"
      aria-current={isSelected}
      style={{ borderColor: colour && `rgb(${colour.join()})` }}
      onFocus={onFocus}
      onClick={onFocus}
    >
      <div className="fus-row">
        <input
          key={name}
          aria-label={t('Name')}
          defaultValue={name}
          maxLength={MAX_NAME_LENGTH}
          autoComplete="off"
          onBlur={({ target }) => rename(target)}
          onKeyDown={({ key, currentTarget }) => key === 'Enter' && currentTarget.blur()}
        />
        <Button link aria-label={`${t('Show')} ${name}`} onClick={onShow}>
          Show
        </Button>
        <Button link aria-label={`${t('Delete')} ${name}`} onClick={onDelete}>
          Delete
        </Button>
      </div>
      {children}
    </li>
  );
}

function OutlineItem({ outline }: { readonly outline: NamedOutline & Finding }): ReactElement {
  const [session, state] = useApp();
  const isSelected = outline.id === selectedOutline(state)?.id;
  return (
    <Item
      name={outline.name}
      colour={outline.colour}
      isSelected={isSelected}
      onRename={(name) => describeLesion(session, outline, { name })}
      onShow={() => goToOutline(session, outline)}
      onDelete={() => deleteOutline(session, outline)}
      onFocus={() => changeDisplay(session, { selectedOutlineId: outline.id })}
    >
      <Lesion finding={outline} isSelected={isSelected} />
    </Item>
  );
}

function FixedOutlines(): ReactElement | null {
  const [session, state] = useApp();
  const planned = planStructuresOf(state);
  const outlines =
    state.fixed?.modality === 'US'
      ? missingLesionsOf(state)
      : onImage(state.outlines, state.fixed?.id).filter((each) => !planned.includes(each));
  const canCarry = state.fixed?.modality === 'US' && registrationOf(state);
  if (outlines.length === 0) return null;
  const list = (
    <ul className="fus-stack">
      {outlines.map((outline) => (
        <li
          key={outline.id}
          className="fus-item fus-row"
          style={{ borderColor: `rgb(${outline.colour.join()})` }}
        >
          <p>{outline.name}</p>
          <Button link onClick={() => goToOutline(session, outline)}>
            Show
          </Button>
          {canCarry && (
            <Button
              link
              title="Fit it to this visit, and compare"
              onClick={() => carryOver(session, outline)}
            >
              Carry over
            </Button>
          )}
        </li>
      ))}
    </ul>
  );
  return canCarry ? (
    <>
      <Note>Of the earlier visit, and not outlined in this one</Note>
      {list}
    </>
  ) : (
    <Disclosure title={`${t('On the')} ${t(fixedNameOf(state))} (${outlines.length})`}>
      {list}
    </Disclosure>
  );
}

export function OutlineList(): ReactElement {
  const [, state] = useApp();
  const outlines = findingsOf(state);
  return (
    <>
      {outlines.length > 0 && (
        <ul className="fus-stack" aria-label={t('Outlines')}>
          {outlines.map((outline) => (
            <OutlineItem key={outline.id} outline={outline} />
          ))}
        </ul>
      )}
      <FixedOutlines />
      <PlanStructures />
    </>
  );
}

/** A caliper in a fused view lies on the fixed image, and reaches the ultrasound through the alignment. */
function ultrasoundStrokesOf(state: State, caliper: NamedCaliper): [Stroke, Stroke?] | undefined {
  const usToFixed = usToFixedOf(state);
  if (caliper.image === ULTRASOUND) return strokesOf(caliper);
  if (!caliper.image || !usToFixed) return undefined;
  return strokesOf(moveCaliper(caliper, invert(usToFixed)));
}

export function CaliperList(): ReactElement {
  const [session, state] = useApp();
  const calipers = shownOf(state, markedCalipers(state));
  if (calipers.length === 0)
    return <Note>Lengths, angles, arrows and ellipses are in the toolbar.</Note>;
  const imageSuffixes = {
    ultrasound: '',
    fixed: ` ${t('on the')} ${t(fixedNameOf(state))}`,
    other: ` ${t('on another series; not saved')}`,
  };
  return (
    <ul className="fus-stack" aria-label={t('Measurements')}>
      {calipers.map((caliper) => {
        const { uid, image, tool, stated } = caliper;
        const strokes =
          ['Length', 'Bidirectional'].includes(tool) && ultrasoundStrokesOf(state, caliper);
        return (
          <Item
            key={uid}
            name={caliperName(caliper)}
            onRename={(name) => nameCaliper(session, caliper, name)}
            onShow={() => goToCaliper(session, caliper)}
            onDelete={() => removeCaliper(session, caliper)}
          >
            <div className="fus-row">
              <p>
                {(stated?.text ?? describeCaliper(caliper)) +
                  imageSuffixes[!image ? 'other' : image === ULTRASOUND ? 'ultrasound' : 'fixed']}
              </p>
              {strokes && (
                <Button link onClick={() => outlineByStroke(session, ...strokes)}>
                  Make an outline
                </Button>
              )}
            </div>
          </Item>
        );
      })}
    </ul>
  );
}
