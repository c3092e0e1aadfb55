import { cellBits, smoothNoise } from '../noise';
import { blur } from './blur';
import type { Beams } from './probe';

/** What real scanners add to an image, and a simulation otherwise lacks. */
export interface Artefacts {
  /** Receiver noise at the greatest depth, relative to mid-grey tissue. It fills shadows. */
  readonly noiseDb: number;
  /** How far the gain wanders along the sweep, as with uneven contact. */
  readonly gainDriftDb: number;
  readonly seed: number;
}

/** Depth gain amplifies noise too, so there is this much less of it at the probe's face. */
const NOISE_RISE_DB = 8;
const FRAMES_PER_DRIFT = 12;

/** Changes one frame's received power in place. */
export function addArtefacts(
  power: Float32Array,
  beams: Beams,
  frame: number,
  { noiseDb, gainDriftDb, seed }: Artefacts,
): void {
  const { lines, samples } = beams;
  const noiseAt = Float32Array.from(
    { length: samples },
    (_, sample) => 10 ** ((noiseDb - NOISE_RISE_DB * (1 - sample / samples)) / 10),
  );
  // The power of Gaussian noise is exponentially distributed.
  const noise = power.map(
    (_, at) => -Math.log(((cellBits(seed, at, frame, 0) >>> 0) + 1) / 2 ** 32),
  );
  blur(noise, beams, 0.2);
  for (let line = 0, at = 0; line < lines; line++) {
    const drift = smoothNoise(seed, frame / FRAMES_PER_DRIFT, (2 * line) / lines, 0);
    const gain = 10 ** ((gainDriftDb * drift) / 10);
    for (let sample = 0; sample < samples; sample++, at++) {
      power[at] = gain * power[at] + noiseAt[sample] * noise[at];
    }
  }
}
