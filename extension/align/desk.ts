import type { LandmarkPair } from '../../src/formats/tables/landmarkTable';
import type { Vec3 } from '../../src/geometry/vector';
import type { Reason } from '../../src/register/verdict';
import { onCornerstoneEvent } from '../host/host';
import { watchCoordinates, type Alignment } from '../session/alignment';
import type { Session } from '../session/session';
import { createStore, type Store } from '../session/store';
import type { View } from '../views/scenes';

export type Side = 'us' | 'ct';
export type Point = readonly [number, number];

/** A use of the left mouse button in one image's planes, in place of the toolbar's tool. */
export interface Mouse {
  readonly side: Side;
  readonly owner: 'place' | 'landmarks' | 'hand';
  /** What the user should do now. */
  readonly prompt: string;
  /** In the tracker's reference or the CT's LPS. */
  readonly click?: (pointMm: Vec3) => void;
  /** In any view that shows the two together. Called at the press; gives the function that follows the pointer. */
  readonly drag?: (view: View, from: Point) => (to: Point) => void;
}

/** The work in hand, which no other feature needs to see. */
interface DeskState {
  readonly mouse?: Mouse;
  /** The first of two clicks. */
  readonly pending?: { readonly side: Side; readonly pointMm: Vec3; readonly label: string };
  readonly pairs: readonly LandmarkPair[];
  /** A result that was not applied, because its verdict is against it. */
  readonly doubted?: { readonly alignment: Alignment; readonly reasons: readonly Reason[] };
  readonly ctCrosshairsMm?: Vec3;
  /** How often the CT's views have been asked to fit their subject. */
  readonly refits: number;
}

export type Desk = Store<DeskState>;

export const releaseMouse = (desk: Desk): void =>
  desk.set({ mouse: undefined, pending: undefined });

export function createDesk({ host, state, closed }: Session): Desk {
  const desk = createStore<DeskState>({ pairs: [], refits: 0 }, closed);
  state.watch(['layout', 'ct', 'recordings'], () => releaseMouse(desk));
  state.watch(['ct', 'sweeps'], () => desk.set({ doubted: undefined }));
  watchCoordinates(state, () => desk.set({ pairs: [] }));
  onCornerstoneEvent(
    host,
    host.tools.Enums.Events.TOOL_ACTIVATED,
    () => state.get().viewsReady && releaseMouse(desk),
  );
  addEventListener('keydown', ({ key }) => key === 'Escape' && releaseMouse(desk), {
    signal: closed,
    capture: true,
  });
  return desk;
}

/** Only a verdict earns `good`: a rough placement must not look like a checked result. */
export function toneOf(alignment: Alignment | undefined): 'none' | 'bad' | 'unchecked' | 'good' {
  if (!alignment) return 'none';
  if (!alignment.trusted) return 'bad';
  return ['automatic', 'landmarks'].includes(alignment.method) ? 'good' : 'unchecked';
}
