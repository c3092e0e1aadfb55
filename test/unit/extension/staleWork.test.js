import { latestOnly } from '../../../extension/viewports/latestOnly';
import { cancel, run } from '../../../extension/state/actions/activity';
import { createSession } from '../../../extension/state/session';
import { createPool } from '../../../src/workers/pool';

beforeEach(() => jest.useFakeTimers());
afterEach(() => jest.useRealTimers());

/** Work that ignores its signal, as work that is just finishing does. */
const after = (ms, result) => () => new Promise((resolve) => setTimeout(resolve, ms, result));

describe('an activity', () => {
  let pool, activity, show;
  beforeEach(() => {
    pool = createPool(undefined, 0);
    const session = createSession({ site: {} }, pool);
    show = jest.fn();
    activity = {
      run: (...given) => run(session, 'open', ...given),
      cancel: () => cancel(session, 'open'),
      status: () => session.store.getState().activities.open,
    };
  });

  test('shows only the latest result, though an older one ends later', async () => {
    activity.run('First', after(50, 'old'), show);
    activity.run('Second', after(10, 'new'), show);
    await jest.runAllTimersAsync();
    expect(show.mock.calls).toEqual([['new']]);
    expect(activity.status()).toBeUndefined();
  });

  test('shows nothing after a cancel, until it is tried again', async () => {
    activity.run('Work', after(10, 'done'), show);
    activity.cancel();
    await jest.runAllTimersAsync();
    expect(show).not.toHaveBeenCalled();
    activity.status().retry();
    await jest.runAllTimersAsync();
    expect(show.mock.calls).toEqual([['done']]);
  });

  test('shows nothing once the study has been left', async () => {
    activity.run('Work', after(10, 'done'), show);
    pool.close();
    await jest.runAllTimersAsync();
    expect(show).not.toHaveBeenCalled();
  });

  test('stays busy when a result starts the next step', async () => {
    activity.run('Reading', after(10), () => activity.run('Computing', after(100), show));
    await jest.advanceTimersByTimeAsync(50);
    expect(activity.status()).toEqual({ is: 'running', label: 'Computing' });
  });
});

describe('the live reslice', () => {
  function start() {
    const drawn = [];
    const draw = async (quality, signal) => {
      await after(quality === 'fine' ? 200 : 40)();
      drawn.push(signal.aborted ? 'dropped' : quality);
    };
    return { drawn, change: latestOnly(draw, new AbortController().signal) };
  }

  test('keeps drawing coarsely through a drag, and refines once at rest', async () => {
    const { drawn, change } = start();
    for (let move = 0; move < 20; move++) {
      change();
      await jest.advanceTimersByTimeAsync(7);
    }
    await jest.runAllTimersAsync();
    expect(drawn).toEqual([...Array(5).fill('coarse'), 'fine']);
  });

  test('drops a refinement that a change has overtaken', async () => {
    const { drawn, change } = start();
    change();
    await jest.advanceTimersByTimeAsync(250);
    change();
    await jest.runAllTimersAsync();
    expect(drawn).toEqual(['coarse', 'dropped', 'coarse', 'fine']);
  });
});
