import {
  DFI_ORDERS,
  METHODS,
  PNN_FILLS,
  SAMPLINGS,
  type ReconstructOptions,
} from '../src/reconstruct/options';

export interface Variant {
  readonly name: string;
  readonly options: ReconstructOptions;
}

/** Each method with each of its settings. */
export const ALL_VARIANTS: Variant[] = METHODS.flatMap((method): Variant[] => {
  if (method === 'linear') return [{ name: method, options: { method } }];
  if (method === 'dfi')
    return DFI_ORDERS.map((order) => ({ name: `dfi, order ${order}`, options: { method, order } }));
  if (method === 'pnn')
    return PNN_FILLS.map((fill) => ({ name: `pnn, fill ${fill}`, options: { method, fill } }));
  return SAMPLINGS.map((sampling) => ({
    name: `${method}, ${sampling}`,
    options: { method, sampling },
  }));
});
