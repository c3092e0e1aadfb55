import { useState, type FormEvent, type ReactElement } from 'react';
import { checkOptions } from '../../../src/common/options';
import {
  COMPOUNDING_NOTES,
  COMPOUNDINGS,
  DFI_ORDERS,
  METHOD_NOTES,
  METHODS,
} from '../../../src/reconstruct/options';
import {
  PNN_FILLS,
  reconstructOptionsSchema,
  WARP_METHODS,
} from '../../../src/reconstruct/options';
import { messageOf } from '../../state/actions/activity';
import { setOptions } from '../../state/actions/sweeps';
import { useApp } from '../appContext';
import { Alert, Button, Note, NumberField, parseNumber, Select } from '../controls';
import { Progress } from '../Progress';
import { Comparison } from './Comparison';

const SAMPLINGS = [
  ['single', 'One sample a frame'],
  ['multiple', 'All pixels in reach (slow)'],
] as const;
const ORDERS = DFI_ORDERS.map((n) => [n, `${n} (${n > 1 ? `${n} frames` : 'nearest'})`] as const);
const FILLS = PNN_FILLS.map((fill) => [fill, fill ? `from ${fill} neighbours` : 'none'] as const);

export function MethodSettings(): ReactElement {
  const [session, { options, ultrasound }] = useApp();
  const [draft, setDraft] = useState(() => checkOptions(reconstructOptionsSchema, options));
  const [texts, setTexts] = useState({
    spacingMm: `${options.spacingMm ?? ''}`,
    maxDistanceMm: `${options.maxDistanceMm ?? ''}`,
    sliceThicknessMm: `${draft.sliceThicknessMm}`,
  });
  const [problem, setProblem] = useState<string>();
  const { method, compound } = draft;
  const hasSampling = method !== 'linear' && WARP_METHODS.some((each) => each === method);
  const choice = <Key extends keyof typeof draft>(
    key: Key,
  ): { value: (typeof draft)[Key]; onChange(value: (typeof draft)[Key]): void } => ({
    value: draft[key],
    onChange: (value) => setDraft({ ...draft, [key]: value }),
  });
  const length = (key: keyof typeof texts, label: string): ReactElement => (
    <NumberField
      label={label}
      unit="mm"
      placeholder="automatic"
      value={texts[key]}
      onChange={(text) => setTexts({ ...texts, [key]: text })}
    />
  );

  function apply(event: FormEvent): void {
    event.preventDefault();
    try {
      setOptions(session, {
        ...draft,
        sampling: hasSampling ? draft.sampling : undefined,
        spacingMm: parseNumber(texts.spacingMm),
        maxDistanceMm: method === 'dfi' ? undefined : parseNumber(texts.maxDistanceMm),
        sliceThicknessMm: parseNumber(texts.sliceThicknessMm),
      });
      setProblem(undefined);
    } catch (error) {
      setProblem(messageOf(error));
    }
  }

  return (
    <>
      <form className="fus-stack" onSubmit={apply}>
        <Select
          label="Method"
          choices={METHODS.map((each) => [each, METHOD_NOTES[each].label] as const)}
          {...choice('method')}
        />
        <Note>{METHOD_NOTES[method].goodFor}</Note>
        {length('spacingMm', 'Spacing')}
        {method !== 'dfi' && length('maxDistanceMm', 'Search distance')}
        {hasSampling && <Select label="Sampling" choices={SAMPLINGS} {...choice('sampling')} />}
        {method === 'dfi' && <Select label="Order" choices={ORDERS} {...choice('order')} />}
        {method === 'pnn' && <Select label="Hole filling" choices={FILLS} {...choice('fill')} />}
        {ultrasound && ultrasound.sweeps.length > 1 && (
          <>
            <Select
              label="Combine by"
              choices={COMPOUNDINGS.map((each) => [each, COMPOUNDING_NOTES[each].label] as const)}
              {...choice('compound')}
            />
            <Note>{COMPOUNDING_NOTES[compound].goodFor}</Note>
            {compound === 'wiener' && length('sliceThicknessMm', 'Slice thickness')}
          </>
        )}
        <Button primary type="submit">
          Apply
        </Button>
        {problem && <Alert>{problem}</Alert>}
      </form>
      <Progress of="reconstruct" />
      {ultrasound?.seconds !== undefined && (
        <Note>{`The reconstruction took ${ultrasound.seconds.toFixed(2)} s.`}</Note>
      )}
      <Comparison />
    </>
  );
}
