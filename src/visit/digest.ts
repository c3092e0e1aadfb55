// Digests that tell whether content has changed. They are not cryptographic.
import { memoize } from '../common/memo';
import { hash } from '../common/random';

function digestOfBytes({ buffer, byteOffset, byteLength }: ArrayBufferView): string {
  const view = new DataView(buffer, byteOffset, byteLength);
  let [low, high] = [1, byteLength];
  for (let at = 0; at < byteLength;) {
    const isWord = at + 4 <= byteLength;
    low = hash(low ^ (isWord ? view.getInt32(at, true) : view.getUint8(at))) | 0;
    high = (Math.imul(high, 0x01000193) + low) | 0;
    at += isWord ? 4 : 1;
  }
  return [low, high].map((part) => (part >>> 0).toString(16).padStart(8, '0')).join('');
}

const digestOfArray = memoize(digestOfBytes);

/** Of any plain value. Each typed array in it is read whole, but only the first time. */
export function digestOf(value: unknown): string {
  const json = JSON.stringify([value], (_, each) =>
    ArrayBuffer.isView(each) ? digestOfArray(each) : each,
  );
  return digestOfBytes(new TextEncoder().encode(json));
}
