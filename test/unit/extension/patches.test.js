import { findI18n, patchLivewire, rotateClippingWithCamera } from '../../../extension/host/patches';

test('a patch whose target is gone turns off its own feature, and says so', () => {
  const messages = [];
  const show = ({ message }) => messages.push(message);
  const host = { closed: { aborted: false }, services: { uiNotificationService: { show } } };
  const [livewire, onMissing] = [{ cancel() {} }, jest.fn()];
  expect(patchLivewire(host, livewire)).toBe(false);
  expect(Object.keys(livewire)).toEqual(['cancel']);
  rotateClippingWithCamera(host, {}, onMissing);
  expect(onMissing).toHaveBeenCalledTimes(1);
  expect(messages).toEqual([
    expect.stringMatching(/^Tracing is turned off/),
    expect.stringMatching(/^Planes cannot be turned/),
  ]);
  expect(findI18n({})).toBeUndefined();
});
