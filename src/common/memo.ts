/** Remembers a pure function's result for as long as its argument lives. */
export function memoize<Key extends object, Value>(
  compute: (key: Key) => Value,
): (key: Key) => Value {
  const cache = new WeakMap<Key, Value>();
  return (key) => {
    if (!cache.has(key)) cache.set(key, compute(key));
    return cache.get(key) as Value;
  };
}

export const shallowEqual = (a: readonly unknown[], b: readonly unknown[]): boolean =>
  a.length === b.length && a.every((value, at) => value === b[at]);

/**
 * Gives the same result while the arguments stay the same, so that derived values can be compared by
 * identity. The result lives no longer than the first argument.
 */
export function memoizeLast<First extends object, Rest extends unknown[], Result>(
  compute: (first: First, ...rest: Rest) => Result,
): (first: First, ...rest: Rest) => Result {
  const cache = new WeakMap<First, { rest: Rest; result: Result }>();
  return (first, ...rest) => {
    const last = cache.get(first);
    if (last && shallowEqual(last.rest, rest)) return last.result;
    const result = compute(first, ...rest);
    cache.set(first, { rest, result });
    return result;
  };
}
