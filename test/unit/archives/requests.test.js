import { callPacs, searchPacs } from '../../../extension/host/pacs';

const host = {
  closed: new AbortController().signal,
  services: {
    uiNotificationService: { show() {} },
    userAuthenticationService: { getAuthorizationHeader() {} },
  },
};

afterEach(() => jest.useRealTimers().restoreAllMocks());

test('a PACS that stays silent is given up on', async () => {
  jest.useFakeTimers();
  const silence = (_, { signal }) =>
    new Promise((_, reject) => (signal.onabort = () => reject(signal.reason)));
  jest.spyOn(globalThis, 'fetch').mockImplementation(silence);
  const call = callPacs(host, { task: 'send the files', url: '/studies/1', headers: {} });
  jest.advanceTimersByTime(180_000);
  await expect(call).rejects.toThrow(/silent for 3 minutes/);
});

test.each([
  ['follows the offset', (offset) => offset, 5],
  ['ignores it', () => 0, 2],
])('a search of a PACS that pages by two and %s ends', async (_, startOf, count) => {
  const items = [1, 2, 3, 4, 5].map((uid) => ({ '0020000D': { Value: [uid] } }));
  jest.spyOn(globalThis, 'fetch').mockImplementation(async (url) => {
    const start = startOf(Number(/offset=(\d+)/.exec(url)?.[1] ?? 0));
    return start < 5
      ? Response.json(items.slice(start, start + 2))
      : new Response(null, { status: 204 });
  });
  expect(await searchPacs(host, { qidoRoot: '' }, '/studies', {}, '0020000D')).toEqual(
    items.slice(0, count),
  );
});
