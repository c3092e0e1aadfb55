// Real ultrasound and MR of brain tumours, from the RESECT data set, with its authors' landmarks.
import { readFileSync } from 'node:fs';
import path from 'node:path';
import { seededRandom } from '../../src/common/random';
import { readLandmarkTable, type LandmarkPair } from '../../src/formats/tables/landmarkTable';
import { readVolume, type LoadedVolume } from '../../src/formats/volume/readVolume';
import { compose, IDENTITY, translation, type Affine } from '../../src/geometry/affine';
import { subtract } from '../../src/geometry/vector';
import { centreOf } from '../../src/register/extent';
import { toFixedImage, toUltrasoundVolume, type ImagePair } from '../../src/register/images';
import { residualsMmOf } from '../../src/register/landmarks';
import { displaced } from './cases';
import type { Trial } from './trial';

export const BRAIN_CASES = ['case02', 'case21', 'case23'];

export interface Brain extends ImagePair {
  readonly name: string;
  readonly landmarks: readonly LandmarkPair[];
}

export async function readBrain(folder: string, name: string): Promise<Brain> {
  const bytesOf = (file: string): Uint8Array =>
    readFileSync(path.join(folder, 'resect', name, file));
  const volumeOf = (file: string): Promise<LoadedVolume> =>
    readVolume([{ name: file, bytes: bytesOf(file) }]);
  return {
    name,
    moving: { volume: toUltrasoundVolume(await volumeOf('us.nii.gz')) },
    fixed: toFixedImage(await volumeOf('mr.nii.gz'), 'MR'),
    landmarks: readLandmarkTable(bytesOf('landmarks.csv')),
  };
}

export const meanErrorMm =
  ({ landmarks }: Brain) =>
  (usToFixed: Affine): number =>
    residualsMmOf(landmarks, usToFixed).reduce((a, b) => a + b) / landmarks.length;

function beyondRecorded({ moving }: Brain, mm: number, deg: number, seed: number): Affine {
  return displaced(
    { usToFixed: IDENTITY, targets: [centreOf(moving)] },
    mm,
    deg,
    seededRandom(seed),
  );
}

/** With no seed, from the navigation system's alignment; else from 8 mm and 8 degrees beyond it. */
export function brainTrial(brain: Brain, seed?: number): Trial {
  const start = seed === undefined ? IDENTITY : beyondRecorded(brain, 8, 8, seed);
  return { name: brain.name, request: { ...brain, start }, errorMmOf: meanErrorMm(brain) };
}

export const brainWithNoStart = (brain: Brain): Trial => ({
  name: brain.name,
  request: { ...brain, search: 'everywhere' },
  errorMmOf: meanErrorMm(brain),
});

/** The ultrasound is put where the other patient's own lay, turned by 40 degrees. */
export function onOtherPatient(brain: Brain, other: Brain, seed: number): Trial {
  const shift = translation(subtract(centreOf(other.moving), centreOf(brain.moving)));
  const start = compose(shift, beyondRecorded(brain, 0, 40, seed));
  return {
    name: `${brain.name} on ${other.name}`,
    request: { moving: brain.moving, fixed: other.fixed, start },
  };
}
