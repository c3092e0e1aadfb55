import type { FixedModality } from '../../formats/dicom/registration';
import type { Affine } from '../../geometry/affine';
import type { Vec3 } from '../../geometry/vector';
import { defineTask } from '../../workers/task';
import { resampleField, type FixedCrop } from '../field';
import { beamAt } from '../frames';
import type { MovingPart } from '../moving';
import type { Candidate } from '../optimise';
import { withoutShadows } from '../shadows';
import { maximiseFrom, type BfgsSettings } from './bfgs';
import { describeField, type Descriptors } from './describe';
import { createCorrelation, type DescriptorPair } from './match';
import { measureDescriptorPeak, type PeakInput } from './peak';
import { skinPositions, tissuePositions } from './positions';
import { choosePoints } from './points';
import { scanRotations } from './scan';

const describeCrop = ({ field, spacingMm, airBelow }: FixedCrop): Descriptors =>
  describeField(resampleField(field, spacingMm), airBelow);

interface MovingInput {
  readonly parts: readonly MovingPart[];
  readonly centreMm: Vec3;
  readonly levels: readonly { readonly spacingMm: number; readonly points: number }[];
  readonly modality: FixedModality;
}

export const describeMovingTask = defineTask('describeMoving', (input: MovingInput) => {
  const parts = input.parts.map(({ field, insonations }) => {
    const beam = insonations && ((pointMm: Vec3): Vec3 => beamAt(pointMm, insonations));
    return { field: beam && input.modality === 'CT' ? withoutShadows(field, beam) : field, beam };
  });
  return input.levels.map(({ spacingMm, points }) => {
    const described = parts.map(({ field, beam }) => ({
      descriptors: describeCrop({ field, spacingMm, airBelow: -Infinity }),
      // Another ultrasound shows echoes itself, and not the edges that make them.
      beamAt: input.modality === 'US' ? undefined : beam,
    }));
    return choosePoints(described, input.centreMm, points);
  });
});

export const describeFixedTask = defineTask(
  'describeFixed',
  (input: FixedCrop & { ball?: Parameters<typeof tissuePositions>[1] }) => {
    const descriptors = describeCrop(input);
    const tissue = tissuePositions(descriptors, input.ball);
    return { descriptors, tissue, skin: input.ball ? undefined : skinPositions(descriptors) };
  },
);

export const scanRotationsTask = defineTask('scanRotations', scanRotations);

export interface BfgsInput extends Omit<DescriptorPair, 'fixed'>, BfgsSettings {
  readonly fixed: Descriptors | FixedCrop;
  readonly starts: readonly Affine[];
}

export const maximiseBfgsTask = defineTask('maximiseBfgs', (input: BfgsInput): Candidate[] => {
  const fixed = 'field' in input.fixed ? describeCrop(input.fixed) : input.fixed;
  const { around } = createCorrelation({ ...input, fixed });
  return input.starts.map((start) => maximiseFrom(around, start, input));
});

export const measurePeakTask = defineTask(
  'measureDescriptorPeak',
  (input: Omit<PeakInput, 'fixed'> & { fixed: FixedCrop }) =>
    measureDescriptorPeak({ ...input, fixed: describeCrop(input.fixed) }),
);

export const descriptorTasks = [
  describeMovingTask,
  describeFixedTask,
  scanRotationsTask,
  maximiseBfgsTask,
  measurePeakTask,
];
