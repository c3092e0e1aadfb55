import type { FixedModality } from '../../formats/dicom/registration';
import type { Affine } from '../../geometry/affine';
import type { Vec3 } from '../../geometry/vector';
import { defineTask } from '../../workers/task';
import { resampleField, type FixedPiece } from '../field';
import { beamAt } from '../frames';
import type { Part } from '../moving';
import type { Candidate } from '../optimise';
import { withoutShadows } from '../shadows';
import { ascendFrom, type AscentSettings } from './ascend';
import { describeField, type Descriptors } from './describe';
import { createCorrelation, type Match } from './match';
import { measureDescriptorPeak, type PeakInput } from './peak';
import { skinPlaces, freePlaces } from './places';
import { choosePoints } from './points';
import { scanRotations } from './scan';

const describePiece = ({ field, spacingMm, airBelow }: FixedPiece): Descriptors =>
  describeField(resampleField(field, spacingMm), airBelow);

interface MovingInput {
  readonly parts: readonly Part[];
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
      descriptors: describePiece({ field, spacingMm, airBelow: -Infinity }),
      // Another ultrasound shows echoes itself, and not the edges that make them.
      beamAt: input.modality === 'US' ? undefined : beam,
    }));
    return choosePoints(described, input.centreMm, points);
  });
});

export const describeFixedTask = defineTask(
  'describeFixed',
  (input: FixedPiece & { ball?: Parameters<typeof freePlaces>[1] }) => {
    const descriptors = describePiece(input);
    const tissue = freePlaces(descriptors, input.ball);
    return { descriptors, tissue, skin: input.ball ? undefined : skinPlaces(descriptors) };
  },
);

export const scanRotationsTask = defineTask('scanRotations', scanRotations);

export interface Ascents extends Omit<Match, 'fixed'>, AscentSettings {
  readonly fixed: Descriptors | FixedPiece;
  readonly starts: readonly Affine[];
}

export const ascendTask = defineTask('ascend', (input: Ascents): Candidate[] => {
  const fixed = 'field' in input.fixed ? describePiece(input.fixed) : input.fixed;
  const { around } = createCorrelation({ ...input, fixed });
  return input.starts.map((start) => ascendFrom(around, start, input));
});

export const measurePeakTask = defineTask(
  'measureDescriptorPeak',
  (input: Omit<PeakInput, 'fixed'> & { fixed: FixedPiece }) =>
    measureDescriptorPeak({ ...input, fixed: describePiece(input.fixed) }),
);

export const descriptorTasks = [
  describeMovingTask,
  describeFixedTask,
  scanRotationsTask,
  ascendTask,
  measurePeakTask,
];
