import { createBrowserPool } from '../../src/runtime/browserPool';
import { measure, type Measurement, type Trial } from './measure';

export async function run(trial: Trial): Promise<Measurement> {
  const response = await fetch('/load');
  // Filled as it arrives: `arrayBuffer()` holds the file twice for a moment, which would be the peak.
  const bytes = new Uint8Array(Number(response.headers.get('content-length')));
  const reader = (response.body as ReadableStream<Uint8Array>).getReader();
  for (let at = 0, part = await reader.read(); !part.done; part = await reader.read()) {
    bytes.set(part.value, at);
    at += part.value.length;
  }
  return measure(
    trial,
    bytes,
    createBrowserPool(new URL('/worker.js', location.href), trial.threads),
  );
}
