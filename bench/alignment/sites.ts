import { CURVED_PROBE, LINEAR_PROBE, type Probe } from '../../src/simulate/scanner/probe';

/** Paths in the folder of public data. */
export const CT_FILES = {
  abdomen: 'totalsegmentator/example_ct.nii.gz',
  chest: 'fnndsc/upper_abdomen_ct.mha',
};

export interface Site {
  readonly name: string;
  readonly ct: keyof typeof CT_FILES;
  readonly probe: Probe;
  /** Around the body: 0 is the front, 90 the patient's left and 180 the back. */
  readonly aroundDeg: number;
  /** From 0 at the CT's lowest slice to 1 at its highest. */
  readonly level: number;
  /** Toward the head with transverse frames, or sideways with longitudinal ones. */
  readonly travel: 'up' | 'sideways';
  readonly lengthMm: number;
  readonly fanDeg: number;
}

const LINEAR = {
  probe: {
    ...LINEAR_PROBE,
    widthMm: 50,
    depthMm: 60,
    pixelMm: 0.25,
    frequencyMhz: 7,
    axialResolutionMm: 0.45,
    lateralResolutionMm: 0.8,
    sliceThicknessMm: 1.8,
  },
  lengthMm: 50,
  fanDeg: 0,
};
const CURVED = { probe: CURVED_PROBE, lengthMm: 40, fanDeg: 10 };
const FANNED = { probe: CURVED_PROBE, lengthMm: 6, fanDeg: 36 };

/** Gas hides everything under the ribs here, which leaves little to align by. */
export const LUNG: Site = {
  name: 'Lung',
  ct: 'chest',
  aroundDeg: 115,
  level: 0.5,
  travel: 'up',
  ...FANNED,
};

export const SITES: readonly Site[] = [
  {
    name: 'Liver, from the front',
    ct: 'abdomen',
    aroundDeg: -15,
    level: 0.82,
    travel: 'up',
    ...CURVED,
  },
  {
    name: 'Right kidney, from the flank',
    ct: 'abdomen',
    aroundDeg: -100,
    level: 0.62,
    travel: 'sideways',
    ...FANNED,
  },
  { name: 'Pelvis', ct: 'abdomen', aroundDeg: 0, level: 0.22, travel: 'up', ...CURVED },
  { name: 'Lumbar spine', ct: 'abdomen', aroundDeg: 180, level: 0.55, travel: 'up', ...LINEAR },
  { name: 'Groin', ct: 'abdomen', aroundDeg: 40, level: 0.15, travel: 'up', ...LINEAR },
  { name: 'Upper abdomen', ct: 'chest', aroundDeg: 0, level: 0.35, travel: 'up', ...CURVED },
  {
    name: 'Left flank, over ribs',
    ct: 'chest',
    aroundDeg: 110,
    level: 0.15,
    travel: 'up',
    ...FANNED,
  },
  { name: 'Chest wall', ct: 'chest', aroundDeg: -35, level: 0.5, travel: 'sideways', ...LINEAR },
  { name: 'Thoracic spine', ct: 'chest', aroundDeg: 175, level: 0.5, travel: 'up', ...LINEAR },
];

/** Over the spine, along it and across it, where bone gives the strongest echoes. */
export const BONE_SITES: readonly Site[] = SITES.filter(({ name }) =>
  name.endsWith('spine'),
).flatMap((site) => [site, { ...site, name: `${site.name}, sideways`, travel: 'sideways' }]);
