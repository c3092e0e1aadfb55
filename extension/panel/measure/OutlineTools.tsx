import { useState, type ReactElement } from 'react';
import {
  DEFAULT_FILTER_MM,
  DEFAULT_MAX_VOLUME_ML,
  type ClickOptions,
} from '../../../src/segment/click/options';
import type { NamedOutline } from '../../../src/visit/visit';
import { changeDisplay } from '../../state/actions/display';
import { outlineByClick } from '../../state/actions/outline';
import { useApp } from '../appContext';
import {
  Button,
  ToggleGroup,
  Disclosure,
  Note,
  NumberField,
  parseNumber,
  Select,
  Slider,
} from '../controls';
import { ToolButton } from '../ToolButton';

const ECHOES = [
  [undefined, 'Either'],
  ['dark', 'Dark'],
  ['bright', 'Bright'],
] as const;
const FILTERS = [
  ['gaussian', 'Gaussian'],
  ['median', 'Median'],
] as const;

interface Props {
  readonly outline: NamedOutline;
}

function Threshold({
  outline,
  click,
}: Props & { readonly click: NonNullable<NamedOutline['click']> }): ReactElement {
  const [session] = useApp();
  const isDark = click.range[1] < 255;
  const [grey, setGrey] = useState(click.range[isDark ? 1 : 0]);
  const apply = (): unknown =>
    grey !== click.range[isDark ? 1 : 0] &&
    outlineByClick(session, click.seedMm, outline, isDark ? [1, grey] : [grey, 255]);
  return (
    <>
      <Slider
        label="Threshold"
        min={1}
        max={254}
        value={grey}
        onChange={setGrey}
        onRelease={apply}
      />
      <Button link onClick={() => outlineByClick(session, click.seedMm, outline)}>
        Find it again
      </Button>
    </>
  );
}

/** The tools that change the selected outline. */
export function EditTools({ outline }: Props): ReactElement {
  const [
    session,
    {
      display: { tool, brushMm },
    },
  ] = useApp();
  return (
    <>
      <div className="fus-row">
        <ToolButton name="border" title="Click where the border should be">
          Move border
        </ToolButton>
        <ToolButton name="brush">Brush</ToolButton>
        <ToolButton name="eraser">Eraser</ToolButton>
      </div>
      {(tool?.name === 'brush' || tool?.name === 'eraser') && (
        <Slider
          label="Ball size"
          min={1}
          max={20}
          unit="&nbsp;mm"
          value={brushMm}
          onChange={(mm) => changeDisplay(session, { brushMm: mm })}
        />
      )}
      {outline.click && (
        <Threshold
          key={`${outline.id} ${outline.click.range}`}
          outline={outline}
          click={outline.click}
        />
      )}
    </>
  );
}

type NumberKey = 'maxVolumeMl' | 'filterMm' | 'dynamicRangeDb';

function ClickSettings(): ReactElement {
  const [
    session,
    {
      display: { clickOptions },
    },
  ] = useApp();
  const [texts, setTexts] = useState<Partial<Record<NumberKey, string>>>({});
  const change = (changes: ClickOptions): void =>
    changeDisplay(session, { clickOptions: { ...clickOptions, ...changes } });
  const field = (
    key: NumberKey,
    label: string,
    unit: string,
    placeholder: string,
  ): ReactElement => (
    <NumberField
      {...{ label, unit, placeholder }}
      value={texts[key] ?? `${clickOptions[key] ?? ''}`}
      onChange={(text) => {
        setTexts({ ...texts, [key]: text });
        change({ [key]: parseNumber(text) });
      }}
    />
  );
  return (
    <>
      <ToggleGroup<ClickOptions['echo']>
        label="Echo"
        value={clickOptions.echo}
        choices={ECHOES}
        onChange={(echo) => change({ echo })}
      />
      {field('maxVolumeMl', 'At most', 'ml', `${DEFAULT_MAX_VOLUME_ML}`)}
      <Select<ClickOptions['filter']>
        label="Filter"
        value={clickOptions.filter ?? 'gaussian'}
        choices={FILTERS}
        onChange={(filter) => change({ filter })}
      />
      {field('filterMm', 'Filter size', 'mm', `${DEFAULT_FILTER_MM}`)}
      {field('dynamicRangeDb', 'Dynamic range', 'dB', 'automatic')}
      <Note>The scanner's dynamic range tells where in the blur an edge truly lies.</Note>
    </>
  );
}

export function OtherOutlineTools(): ReactElement {
  const [
    session,
    {
      display: { tool, canTrace, crosshairsMm },
    },
  ] = useApp();
  return (
    <Disclosure title="Other ways to outline">
      <div className="fus-row">
        <ToolButton name="click" title="For vessels and ducts">
          By a click
        </ToolButton>
        {canTrace && (
          <ToolButton name="trace" title="Draw contours that cling to edges">
            Trace
          </ToolButton>
        )}
      </div>
      {tool?.name === 'click' && crosshairsMm && (
        <Button onClick={() => outlineByClick(session, crosshairsMm)}>Use the crosshairs</Button>
      )}
      {tool?.name === 'click' && <ClickSettings />}
    </Disclosure>
  );
}
