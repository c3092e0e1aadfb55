import type { ReactElement } from 'react';
import {
  METHOD_NOTES,
  WARP_METHODS,
  type Method,
  type ReconstructSettings,
} from '../../src/reconstruct/options';
import { Select } from './controls';

interface Chooses<Value> {
  readonly value: Value;
  readonly onChange: (value: Value) => void;
}

export function MethodSelect<Some extends Method>({
  methods,
  ...choice
}: Chooses<Some> & { readonly methods: readonly Some[] }): ReactElement {
  const choices = methods.map((method) => [method, METHOD_NOTES[method].label] as const);
  return (
    <>
      <Select label="Method" choices={choices} {...choice} />
      <p className="fus-note">{METHOD_NOTES[choice.value].goodFor}</p>
    </>
  );
}

export const hasSampling = (method: Method): boolean =>
  (WARP_METHODS as readonly Method[]).includes(method) && method !== 'linear';

/** Nothing, for a method with no such choice. */
export function SamplingSelect({
  method,
  ...choice
}: Chooses<ReconstructSettings['sampling']> & { readonly method: Method }): ReactElement | null {
  if (!hasSampling(method)) return null;
  const choices = [
    ['single', 'One sample a frame'],
    ['multiple', 'All pixels in reach (slow)'],
  ] as const;
  return <Select label="Sampling" choices={choices} {...choice} />;
}
