import { watchCoordinates } from '../../../extension/session/alignment';
import { createStore } from '../../../extension/session/store';
import { withMask } from '../../../src/formats/withMask';
import { frameAt, sweepOf } from '../../support/sweeps';

test('an alignment outlasts a new mask, but not another recording', () => {
  const [first, second] = [0, 1].map((z) => ({ sweep: sweepOf([frameAt(z)], () => 9) }));
  const state = createStore({ recordings: [first] }, new AbortController().signal);
  const forget = jest.fn();
  watchCoordinates(state, forget);
  state.set({ recordings: [withMask(first, {})] });
  expect(forget).toHaveBeenCalledTimes(0);
  state.set({ recordings: [second] });
  expect(forget).toHaveBeenCalledTimes(1);
});
