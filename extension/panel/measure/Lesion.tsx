// What the panel says of one lesion, and the fields that describe it.
import type { ReactElement } from 'react';
import { MAX_NOTE_LENGTH, MAX_SITE_LENGTH, SIDES } from '../../../src/formats/values/structure';
import { changesIn, type Finding } from '../../../src/measure/finding';
import { describeChange, describeSize } from '../../../src/measure/findingText';
import { HISTORY_COLUMNS, historyRows } from '../../../src/measure/findingText';
import { volumePlot } from '../../../src/measure/page/plot';
import type { NamedOutline } from '../../../src/visit/visit';
import { t } from '../../host/translation';
import { describeLesion } from '../../state/actions/outline';
import { useApp } from '../appContext';
import { Disclosure, Note, Select, Warnings } from '../controls';
import { TableAndPlot } from '../Plot';

interface Props {
  readonly finding: NamedOutline & Finding;
}

const SIDE_CHOICES = [
  [undefined, 'Not stated'] as const,
  ...SIDES.map((side) => [side, side[0].toUpperCase() + side.slice(1)] as const),
];

function Fields({ finding }: Props): ReactElement {
  const [session] = useApp();
  const field = (key: 'site' | 'note', label: string, maxLength: number): ReactElement => (
    <label className="fus-field">
      <span>{t(label)}</span>
      <input
        key={finding[key]}
        className="fus-boxed"
        defaultValue={finding[key]}
        maxLength={maxLength}
        autoComplete="off"
        onKeyDown={({ key: pressed, currentTarget }) => pressed === 'Enter' && currentTarget.blur()}
        onBlur={({ target }) => {
          const text = target.value.trim() || undefined;
          if (text !== finding[key]) describeLesion(session, finding, { [key]: text });
        }}
      />
    </label>
  );
  return (
    <Disclosure title="Side, site and note">
      <Select<Finding['side']>
        label="Side"
        value={finding.side}
        choices={SIDE_CHOICES}
        onChange={(side) => describeLesion(session, finding, { side })}
      />
      {field('site', 'Site', MAX_SITE_LENGTH)}
      {field('note', 'Note', MAX_NOTE_LENGTH)}
    </Disclosure>
  );
}

/** The history and the fields show only for the selected one. */
export function Lesion({
  finding,
  isSelected,
}: Props & { readonly isSelected: boolean }): ReactElement {
  const { side, site, note, method, history, warnings } = finding;
  const [volume, ...rest] = describeSize(finding);
  const words = [side && t(side), site, note].filter(Boolean).join(', ');
  return (
    <>
      {words && <Note>{words}</Note>}
      <p title={method}>{volume}</p>
      <Note>{rest.join(' ')}</Note>
      {changesIn(finding)
        .slice(0, isSelected ? 2 : 1)
        .map((change) => (
          <p key={change.since}>{describeChange(change)}</p>
        ))}
      {isSelected && history && (
        <TableAndPlot
          label="Visits"
          rows={[HISTORY_COLUMNS, ...historyRows(finding)]}
          plot={volumePlot(finding)}
        />
      )}
      <Warnings texts={warnings} />
      {isSelected && <Fields finding={finding} />}
    </>
  );
}
