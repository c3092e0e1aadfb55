import type { FixedModality } from '../../formats/dicom/registration';
import type { Affine } from '../../geometry/affine';
import type { Vec3 } from '../../geometry/vector';
import { defineTask } from '../../workers/task';
import type { FixedCrop } from '../field';
import { beamAt } from '../frames';
import type { MovingPart } from '../moving';
import type { Candidate } from '../optimise';
import { freeField, resampleCrop, resampleField } from '../resampleField';
import { withoutShadows } from '../shadows';
import { maximiseFrom, type BfgsSettings } from './bfgs';
import { describeField, type Descriptors } from './describe';
import { createCorrelation, type DescriptorPair } from './match';
import { measureDescriptorPeak, type PeakInput } from './peak';
import { skinPositions, tissuePositions } from './positions';
import { choosePoints } from './points';
import { scanRotations } from './scan';

function describeCubic({ field, airBelow }: FixedCrop): Descriptors {
  const descriptors = describeField(field, airBelow);
  freeField(field);
  return descriptors;
}

const describeCrop = (crop: FixedCrop): Descriptors => describeCubic(resampleCrop(crop));

export const resampleCropTask = defineTask('descriptors/resampleCrop', resampleCrop<FixedCrop>);

interface MovingInput {
  readonly parts: readonly MovingPart[];
  readonly centreMm: Vec3;
  readonly levels: readonly { readonly spacingMm: number; readonly points: number }[];
  readonly modality: FixedModality;
}

export const describeMovingTask = defineTask('descriptors/describeMoving', (input: MovingInput) => {
  const parts = input.parts.map(({ field, insonations }) => {
    const beam = insonations && ((pointMm: Vec3): Vec3 => beamAt(pointMm, insonations));
    return { field: beam && input.modality === 'CT' ? withoutShadows(field, beam) : field, beam };
  });
  return input.levels.map(({ spacingMm, points }) => {
    const described = parts.map(({ field, beam }) => ({
      descriptors: describeField(resampleField(field, spacingMm), -Infinity),
      // Another ultrasound shows echoes itself, and not the edges that make them.
      beamAt: input.modality === 'US' ? undefined : beam,
    }));
    return choosePoints(described, input.centreMm, points);
  });
});

export const describeFixedTask = defineTask(
  'descriptors/describeFixed',
  (input: FixedCrop & { ball?: Parameters<typeof tissuePositions>[1] }) => {
    const descriptors = describeCrop(input);
    const tissue = tissuePositions(descriptors, input.ball);
    return { descriptors, tissue, skin: input.ball ? undefined : skinPositions(descriptors) };
  },
);

export const scanRotationsTask = defineTask('descriptors/scanRotations', scanRotations);

export interface BfgsInput extends Omit<DescriptorPair, 'fixed'>, BfgsSettings {
  readonly fixed: Descriptors | FixedCrop;
  readonly starts: readonly Affine[];
}

export const maximiseBfgsTask = defineTask(
  'descriptors/maximiseBfgs',
  (input: BfgsInput): Candidate[] => {
    const fixed = 'field' in input.fixed ? describeCrop(input.fixed) : input.fixed;
    const { around } = createCorrelation({ ...input, fixed });
    return input.starts.map((start) => maximiseFrom(around, start, input));
  },
);

/** `fixed` has been resampled. */
export const measurePeakTask = defineTask(
  'descriptors/measureDescriptorPeak',
  (input: Omit<PeakInput, 'fixed'> & { fixed: FixedCrop }) =>
    measureDescriptorPeak({ ...input, fixed: describeCubic(input.fixed) }),
);

export const descriptorTasks = [
  resampleCropTask,
  describeMovingTask,
  describeFixedTask,
  scanRotationsTask,
  maximiseBfgsTask,
  measurePeakTask,
];
