import { checkOptions } from '../../src/common/options';
import {
  reconstructOptionsSchema,
  type ReconstructOptions,
  type ReconstructSettings,
} from '../../src/reconstruct/options';
import { parseNumber } from '../panel/controls';
import { hasSampling } from '../panel/methodControls';
import { createStore, type Store } from '../session/store';

/** The settings as the user is editing them. An empty length is chosen from the data. */
export interface Form extends Pick<ReconstructSettings, 'method' | 'sampling' | 'order' | 'fill'> {
  readonly spacing: string;
  readonly maxDistance: string;
}

export function createForm(method: Form['method'], closed: AbortSignal): Store<Form> {
  const { sampling, order, fill } = checkOptions(reconstructOptionsSchema, {});
  return createStore({ method, sampling, order, fill, spacing: '', maxDistance: '' }, closed);
}

/** Only what the panel shows for the method counts. The engine checks the values. */
export function optionsOf(form: Form, recordedSpacingMm?: number): ReconstructOptions {
  const { method, order, fill } = form;
  return {
    method,
    order,
    fill,
    sampling: hasSampling(method) ? form.sampling : undefined,
    spacingMm: parseNumber(form.spacing) ?? recordedSpacingMm,
    maxDistanceMm: method === 'dfi' ? undefined : parseNumber(form.maxDistance),
  };
}
