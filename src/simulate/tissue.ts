/** The acoustic properties at one point. */
export interface Tissue {
  /** Amplitude of the diffuse echo. 1 shows as mid grey, and fluid is near 0. */
  echogenicity: number;
  /** In dB/cm/MHz, one way. The scanner's gain makes up for `SOFT_TISSUE_ATTENUATION`. */
  attenuation: number;
  /** In MRayl. Steps in it reflect like mirrors. */
  impedance: number;
}

export const SOFT_TISSUE_ATTENUATION = 0.55;

/** The tissue at a point in millimetres. The result may be overwritten by the next call. */
export type TissueModel = (x: number, y: number, z: number) => Readonly<Tissue>;
