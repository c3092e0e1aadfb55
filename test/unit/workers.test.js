import { InputError, TooLargeError } from '../../src/common/errors';
import { mapInWorkers, runInWorker } from '../../src/workers/job';
import { createPool } from '../../src/workers/pool';
import { mapTask } from '../../src/workers/runner';
import { serveTasks } from '../../src/workers/serve';
import { defineTask } from '../../src/workers/task';

const settle = () => new Promise((resolve) => setTimeout(resolve));

/** Threads that finish a task only when told to. */
function manualPool(size) {
  const threads = [];
  const pool = createPool((onReply) => {
    const requests = [];
    threads.push({
      inputs: () => requests.map(({ input }) => input),
      async finish() {
        const { id, input } = requests.shift();
        onReply({ id, output: input });
        await settle();
      },
    });
    return { post: (request) => requests.push(request), terminate() {} };
  }, size);
  pool.wake();
  return { pool, threads };
}

const echo = defineTask('echo', (input) => input);
const echoAll = (items, job) => mapInWorkers(items, (item, lane) => lane.run(echo, item), job);

test('single jobs go to different workers', () => {
  const { pool, threads } = manualPool(3);
  for (const name of 'abc') void runInWorker(echo, name, { pool });
  expect(threads.map((thread) => thread.inputs())).toEqual([['a'], ['b'], ['c']]);
});

test("no item waits behind another job's long task while a worker is free", async () => {
  const { pool, threads } = manualPool(2);
  void runInWorker(echo, 'long', { pool });
  const short = echoAll([1, 2, 3], { pool });
  for (let count = 0; count < 3; count++) await threads[1].finish();
  expect([await short, threads[0].inputs()]).toEqual([[1, 2, 3], ['long']]);
});

test('a higher priority goes first, and equal ones alternate', async () => {
  const { pool, threads } = manualPool(1);
  void echoAll(['a1', 'a2'], { pool });
  void echoAll(['low'], { pool, priority: 'background' });
  void echoAll(['b1', 'b2'], { pool });
  void echoAll(['now1', 'now2'], { pool, priority: 'interactive' });
  const order = [];
  while (threads[0].inputs().length > 0) {
    order.push(threads[0].inputs()[0]);
    await threads[0].finish();
  }
  expect(order).toEqual(['a1', 'now1', 'now2', 'b1', 'a2', 'b2', 'low']);
});

/** Workers that run in this thread. Each task is told which of them runs it. */
function localPool(tasks, size) {
  let started = 0;
  return createPool((onMessage) => {
    const worker = started++;
    const find = (wanted) => {
      const { name, perform } = tasks.find((task) => task.name === wanted);
      return { name, perform: (input, helpers) => perform(input, helpers, worker) };
    };
    const post = serveTasks(find, (message) => setTimeout(onMessage, 0, structuredClone(message)));
    return { post, terminate() {} };
  }, size);
}

const square = defineTask('square', (value, _, worker) => {
  if (value < 0) throw new InputError('Negative.', { code: 'NEGATIVE' });
  return [value ** 2, worker];
});
const squareAll = defineTask('squareAll', (values, helpers) =>
  mapTask(square, values, (value) => value, { helpers }),
);

test.each([1, 3])(
  'a task spreads its subtasks over all %i workers, and hears of a failure',
  async (size) => {
    const job = { pool: localPool([square, squareAll], size) };
    const results = await runInWorker(squareAll, [1, 2, 3, 4, 5, 6], job);
    expect(results.map(([value]) => value)).toEqual([1, 4, 9, 16, 25, 36]);
    expect(new Set(results.map(([, worker]) => worker)).size).toBe(size);
    await expect(runInWorker(squareAll, [1, -2, -3, 4], job)).rejects.toMatchObject({
      code: 'NEGATIVE',
    });
  },
);

function failureOf(thrown) {
  const failing = defineTask('fail', () => Promise.reject(thrown));
  const pool = localPool([failing], 1);
  return runInWorker(failing, undefined, { pool }).catch((error) => error);
}

test('an error keeps its class, code, details, cause and stack across workers', async () => {
  const cause = new RangeError('Array buffer allocation failed');
  const thrown = new TooLargeError('Too many frames.', { details: { frames: 9 }, cause });
  const error = await failureOf(thrown);
  expect(error).toBeInstanceOf(TooLargeError);
  expect(error).toMatchObject({ code: 'TOO_LARGE', details: { frames: 9 }, stack: thrown.stack });
  expect(error.cause).toBeInstanceOf(RangeError);
  expect([error.message, error.cause.stack]).toEqual([thrown.message, cause.stack]);
});

test('whatever a task throws, its job ends with an error', async () => {
  const circular = new InputError('Circular.', { details: () => {} });
  circular.cause = circular;
  expect(await failureOf(circular)).toBeInstanceOf(InputError);
  expect((await failureOf('text')).message).toBe('text');
  expect(await failureOf(undefined)).toBeInstanceOf(Error);
});
