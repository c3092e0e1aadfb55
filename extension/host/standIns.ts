/** Replaces some of an object's methods, and gives the function that puts its own back. */
export function standIn(target: object, methods: Record<string, unknown>): () => void {
  const own = Object.getOwnPropertyDescriptors(target);
  Object.assign(target, methods);
  return () => {
    for (const name of Object.keys(methods)) {
      if (own[name]) Object.defineProperty(target, name, own[name]);
      else Reflect.deleteProperty(target, name);
    }
  };
}

export function withStandIns(
  target: object,
  methods: Record<string, unknown>,
  run: () => void,
): void {
  const restore = standIn(target, methods);
  try {
    run();
  } finally {
    restore();
  }
}
