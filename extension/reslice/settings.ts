import {
  DEFAULT_METHOD,
  type ReconstructSettings,
  type WarpMethod,
} from '../../src/reconstruct/options';
import type { PlanePreset } from '../../src/sweep/planes';
import { createStore, type Store } from '../session/store';

interface ResliceSettings {
  readonly method: WarpMethod;
  readonly sampling: ReconstructSettings['sampling'];
  /** Undefined once the user has moved the plane by hand. */
  readonly preset?: PlanePreset;
  /** Why the last reslice failed, if it did. */
  readonly failure?: string;
}

export type ResliceStore = Store<ResliceSettings>;

export const createResliceStore = (closed: AbortSignal): ResliceStore =>
  createStore<ResliceSettings>({ method: DEFAULT_METHOD, sampling: 'single' }, closed);
