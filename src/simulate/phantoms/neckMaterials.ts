import type { Tissue } from '../tissue';

export interface Material extends Tissue {
  /** As after contrast injection. */
  readonly hounsfield: number;
  /** How strongly sheets of connective tissue streak the echo. */
  readonly streaks: number;
}

const material = (
  hounsfield: number,
  echogenicity: number,
  attenuation: number,
  impedance: number,
  streaks = 0,
): Material => ({ hounsfield, echogenicity, attenuation, impedance, streaks });

export const MATERIALS = {
  /** Air to the CT, and coupling gel to the probe. */
  outside: material(-1000, 0.02, 0.5, 1.55),
  skin: material(70, 1.5, 0.7, 1.68),
  fat: material(-95, 0.22, 0.55, 1.48, 12),
  deepFat: material(-70, 0.4, 0.64, 1.54, 9),
  fascia: material(30, 0.4, 0.6, 1.66, 12),
  muscle: material(55, 0.11, 0.55, 1.62, 16),
  thyroid: material(135, 1.05, 0.56, 1.64, 0),
  nodule: material(60, 0.2, 0.5, 1.61),
  cyst: material(10, 0.02, 0.05, 1.55),
  node: material(75, 0.12, 0.45, 1.6),
  artery: material(240, 0.02, 0.2, 1.6),
  vein: material(180, 0.03, 0.2, 1.6),
  wall: material(70, 0.45, 1, 1.72),
  cartilage: material(120, 0.1, 2.2, 1.72),
  /** The faint echo stands for reverberation. */
  airway: material(-1000, 0.5, 2, 0.4, 6),
  gullet: material(40, 0.2, 0.8, 1.62, 6),
  mucosa: material(30, 2, 0.8, 1.66),
  cortex: material(950, 2, 18, 5),
  marrow: material(320, 0.5, 10, 4),
  disc: material(90, 0.35, 1.8, 1.75, 2),
  cord: material(30, 0.1, 0.5, 1.55),
};
