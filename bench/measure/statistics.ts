export const percent = (share: number, digits = 1): string => `${(100 * share).toFixed(digits)}%`;

export async function timed<Result>(
  work: () => Promise<Result>,
): Promise<[Result, seconds: number]> {
  const startMs = performance.now();
  const result = await work();
  return [result, (performance.now() - startMs) / 1000];
}
