import { transformPoint, transformVector, type Affine } from '../../geometry/affine';
import { cellBits } from '../noise';
import { blur } from './blur';
import type { Echoes } from './echoes';
import { beamAt, type Beams, type Probe } from './probe';

/** Two passes of this make a point-spread function two samples wide at half its height. */
const PULSE_SIDE = 0.2;
/** What those passes leave of white noise's amplitude. */
const PULSE_NOISE_GAIN = 2 * 0.04 ** 2 + 2 * 0.24 ** 2 + 0.44 ** 2;
/** The share of an interface's echo that is speckled. */
const ROUGHNESS = 0.3;
/** Side lobes and reverberation leave a haze even in fluid and shadow. */
const CLUTTER_POWER = 0.0004;
/** Scales 16 random bits with a sign to a variance of a half. */
const UNIT_SCATTER = Math.sqrt(1.5) / 2 ** 15;

function applyPulse(values: Float32Array, beams: Beams): void {
  blur(values, beams, PULSE_SIDE);
  blur(values, beams, PULSE_SIDE);
}

/**
 * The power received once the scatterers' echoes have interfered. The scatterers sit on a lattice
 * that is fixed in the tissue, so a frame taken again shows the same speckle, and speckle fades over
 * about a slice's thickness. `seed` and the lattice's axes belong to one look direction.
 */
export function speckledPower(
  { diffuse, specular }: Echoes,
  probe: Probe,
  beams: Beams,
  probeToLattice: Affine,
  seed: number,
): Float32Array {
  const real = new Float32Array(diffuse.length);
  const imaginary = new Float32Array(diffuse.length);
  const layerMm = 0.75 * probe.sliceThicknessMm;
  for (let line = 0, at = 0; line < beams.lines; line++) {
    const [startX, startY, sin, cos] = beamAt(probe, line * beams.lineStepMm - probe.widthMm / 2);
    const [x, y, z] = transformPoint(probeToLattice, [startX, startY, 0]);
    const [dx, dy, dz] = transformVector(probeToLattice, [sin, cos, 0]);
    for (let sample = 0; sample < beams.samples; sample++, at++) {
      const mm = sample * beams.sampleStepMm;
      const i = Math.floor((x + mm * dx) / beams.lineStepMm + 0.25);
      const j = Math.floor((y + mm * dy) / beams.sampleStepMm + 0.25);
      const layer = (z + mm * dz) / layerMm;
      const k = Math.floor(layer);
      const near = cellBits(seed, i, j, k);
      const far = cellBits(seed, i, j, k + 1);
      const t = layer - k;
      const scattered = diffuse[at] + ROUGHNESS * specular[at] + CLUTTER_POWER;
      const coherent = Math.sqrt((1 - ROUGHNESS) * specular[at]);
      const variance = scattered / (t * t + (1 - t) * (1 - t));
      const amplitude = (Math.sqrt(variance) * UNIT_SCATTER) / PULSE_NOISE_GAIN;
      real[at] = amplitude * ((1 - t) * (near >> 16) + t * (far >> 16)) + coherent;
      imaginary[at] = amplitude * ((1 - t) * ((near << 16) >> 16) + t * ((far << 16) >> 16));
    }
  }
  applyPulse(real, beams);
  applyPulse(imaginary, beams);
  for (let at = 0; at < real.length; at++) real[at] = real[at] ** 2 + imaginary[at] ** 2;
  return real;
}

/** The mean power over all speckle patterns: an image with no speckle. */
export function smoothPower({ diffuse, specular }: Echoes, beams: Beams): Float32Array {
  const power = diffuse.map((value, at) => value + specular[at]);
  blur(power, beams, PULSE_SIDE);
  return power;
}
