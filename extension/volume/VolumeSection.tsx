import { useSyncExternalStore, type ReactElement, type ReactNode } from 'react';
import {
  COMPOUNDING_NOTES,
  DFI_ORDERS,
  METHOD_NOTES,
  METHODS,
  PNN_FILLS,
} from '../../src/reconstruct/options';
import { Facts, Folded, NumberField, Section, Select, Warnings } from '../panel/controls';
import { formatMm } from '../panel/format';
import { hasSampling, MethodSelect, SamplingSelect } from '../panel/methodControls';
import { Progress } from '../panel/Progress';
import type { Session, ShownVolume } from '../session/session';
import { useField, type Store } from '../session/store';
import type { Form } from './form';

const fillText = (fill: number): string => (fill ? `from ${fill} neighbours` : 'none');

function describeMethod({ method, sampling, order, fill }: ShownVolume['settings']): string {
  const { label } = METHOD_NOTES[method];
  if (method === 'dfi') return `${label}, order ${order}`;
  if (method === 'pnn') return `${label}, filling ${fillText(fill)}`;
  return hasSampling(method) && sampling === 'multiple' ? `${label}, multiple sampling` : label;
}

function factsOf({
  volume: { grid },
  settings,
  spacingMm,
  seconds,
  sweepCount,
}: ShownVolume): Record<string, string> {
  return {
    Shown: `${describeMethod(settings)}, ${seconds ? `in ${seconds.toFixed(seconds < 1 ? 2 : 1)} s` : 'as saved'}`,
    ...(sweepCount > 1 && {
      Combined: `${COMPOUNDING_NOTES[settings.compound].label} of ${sweepCount} sweeps`,
    }),
    Voxels: `${grid.size.join(' × ')} at ${formatMm(spacingMm)}`,
  };
}

function Settings({ form }: { readonly form: Store<Form> }): ReactElement {
  const values = useSyncExternalStore(form.subscribe, form.get);
  const { method } = values;
  const bind = <Key extends keyof Form>(
    key: Key,
  ): { value: Form[Key]; onChange(value: Form[Key]): void } => ({
    value: values[key],
    onChange: (value) => form.set({ [key]: value }),
  });
  const orders = DFI_ORDERS.map((n) => [n, `${n} (${n > 1 ? `${n} frames` : 'nearest'})`] as const);
  const fills = PNN_FILLS.map((fill) => [fill, fillText(fill)] as const);
  return (
    <>
      <MethodSelect methods={METHODS} {...bind('method')} />
      <Folded title="Settings">
        <NumberField label="Spacing" unit="mm" placeholder="automatic" {...bind('spacing')} />
        {method !== 'dfi' && (
          <NumberField
            label="Search distance"
            unit="mm"
            placeholder="automatic"
            {...bind('maxDistance')}
          />
        )}
        <SamplingSelect method={method} {...bind('sampling')} />
        {method === 'dfi' && <Select label="Order" choices={orders} {...bind('order')} />}
        {method === 'pnn' && <Select label="Hole filling" choices={fills} {...bind('fill')} />}
      </Folded>
    </>
  );
}

interface Props {
  readonly session: Session;
  readonly form: Store<Form>;
  readonly onReconstruct: () => void;
  readonly children: ReactNode;
}

export function VolumeSection(props: Props): ReactElement | null {
  const { state, loading } = props.session;
  const [sweeps, shown] = [useField(state, 'sweeps'), useField(state, 'shown')];
  const isOpening = useField(state, 'isOpening');
  if (sweeps.length === 0) return null;
  return (
    <Section title="Volume">
      {shown && <Facts facts={factsOf(shown)} />}
      {shown && <Warnings texts={shown.warnings} />}
      <form
        className="fus-stack"
        onSubmit={(event) => {
          event.preventDefault();
          props.onReconstruct();
        }}
      >
        <Settings form={props.form} />
        <button className="fus-primary">Reconstruct</button>
      </form>
      {/* Until there is a volume, the progress stands in its place. */}
      {shown && !isOpening && <Progress of={loading} />}
      {props.children}
    </Section>
  );
}
