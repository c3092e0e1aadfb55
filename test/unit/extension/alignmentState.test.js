import { createHistory } from '../../../extension/align/history';
import { createStore } from '../../../extension/session/store';
import { IDENTITY, translation } from '../../../src/geometry/affine';

const recordingIn = (frameOfReferenceUid) => ({ sweep: { frameOfReferenceUid, frames: [] } });
const BY_HAND = { usToCt: translation([1, 2, 3]), method: 'manual', trusted: true };

/** A session that has been aligned by hand. */
function alignedIn(recordings) {
  const { signal: closed } = new AbortController();
  const state = createStore({ recordings: [], layout: 'ultrasound' }, closed);
  const history = createHistory({ state, closed }, createStore({ refits: 0 }, closed));
  state.set({ recordings });
  state.set({ ct: { frameOfReferenceUid: '2.25.9' }, layout: 'apart' });
  history.jumpTo(BY_HAND);
  const open = (others) => [[], others].forEach((each) => state.set({ recordings: each }));
  return { state, history, open };
}

test('an alignment holds for another recording in the same frame of reference', () => {
  const { state, open } = alignedIn([recordingIn('2.25.1')]);
  open([recordingIn('2.25.1')]);
  expect(state.get()).toMatchObject({ alignment: BY_HAND, layout: 'fused' });
});

test('it holds for a new mask, also with no frame of reference', () => {
  const { sweep } = recordingIn(undefined);
  const { state } = alignedIn([{ sweep }]);
  state.set({ recordings: [{ sweep: { ...sweep, mask: Uint8Array.of(1) } }] });
  expect(state.get().alignment).toEqual(BY_HAND);
});

test.each([
  ['another frame', '2.25.1', '2.25.2'],
  ['no frame', undefined, undefined],
])('it goes for good with a recording in %s, and the views part', (_, first, second) => {
  const { state, history, open } = alignedIn([recordingIn(first)]);
  history.apply(BY_HAND);
  open([recordingIn(second)]);
  history.undo();
  expect(state.get()).toMatchObject({ alignment: undefined, layout: 'apart' });
});

test("a recording in the CT's own frame is aligned as it comes", () => {
  const { state, open } = alignedIn([recordingIn('2.25.1')]);
  open([recordingIn('2.25.9')]);
  expect(state.get().alignment).toEqual({ usToCt: IDENTITY, method: 'shared', trusted: true });
});

test('only the step that was stored counts as saved', () => {
  const { state, history } = alignedIn([recordingIn('2.25.1')]);
  history.apply({ ...BY_HAND, usToCt: translation([4, 5, 6]) });
  history.markSaved(BY_HAND, 'stored');
  expect(state.get().alignment.saved).toBeUndefined();
  history.undo();
  expect(state.get().alignment.saved).toBe('stored');
});
