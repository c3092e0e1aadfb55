type Seconds = Record<'read' | 'compute' | 'write', number>;

interface Stopwatch {
  readonly seconds: Seconds;
  /** Adds the time since the last lap to a stage. */
  lap(stage: keyof Seconds): void;
}

export function startStopwatch(): Stopwatch {
  const seconds = { read: 0, compute: 0, write: 0 };
  let lastMs = performance.now();
  return {
    seconds,
    lap(stage) {
      const nowMs = performance.now();
      seconds[stage] += (nowMs - lastMs) / 1000;
      lastMs = nowMs;
    },
  };
}
