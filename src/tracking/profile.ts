// The interference detector: a perceptron on a recording's two mean squared errors.
import * as z from 'zod';
import { InputError } from '../common/errors';
import type { MeanSquares } from './planeTest';

const FORMAT = 'freehand-us tracker profile';
const VERSION = 1;

const profileSchema = z.object({
  format: z.literal(FORMAT),
  version: z.literal(VERSION),
  /** Interference is flagged where the weighted sum exceeds 1. */
  weights: z
    .object({ perMm2: z.number().nonnegative(), perDeg2: z.number().nonnegative() })
    .refine(({ perMm2, perDeg2 }) => perMm2 + perDeg2 > 0),
  /** How many recordings of each kind. The default profile was trained on none. */
  trainedOn: z.object({ clean: z.int().positive(), disturbed: z.int().positive() }).optional(),
});

export type TrackerProfile = z.infer<typeof profileSchema>;

/** What Yu measured for one electromagnetic tracker in a clean room. */
const PUBLISHED = { positionMm: 0.43, angleDeg: 0.46 };

/** The published errors score 0.5. */
export const DEFAULT_PROFILE: TrackerProfile = {
  format: FORMAT,
  version: VERSION,
  weights: { perMm2: 0.25 / PUBLISHED.positionMm ** 2, perDeg2: 0.25 / PUBLISHED.angleDeg ** 2 },
};

export function describeProfile({ trainedOn }: TrackerProfile): string {
  if (trainedOn) {
    return `The limit was trained on ${trainedOn.clean} clean and ${trainedOn.disturbed} disturbed recordings.`;
  }
  return (
    `The default limit is twice the mean squared errors published for one clean tracker (${PUBLISHED.positionMm} mm ` +
    `and ${PUBLISHED.angleDeg} degrees RMS). It rests on no recording of real interference: train a profile on your own.`
  );
}

export const scoreOf = (errors: MeanSquares, { weights }: TrackerProfile): number =>
  weights.perMm2 * errors.positionMm2 + weights.perDeg2 * errors.angleDeg2;

export const profileText = (profile: TrackerProfile): string =>
  `${JSON.stringify(profile, null, 2)}\n`;

export function parseProfile(text: string): TrackerProfile {
  let json: { format?: unknown; version?: unknown } | undefined;
  try {
    json = JSON.parse(text);
  } catch {
    // Reported below, as a damaged profile.
  }
  const result = profileSchema.safeParse(json);
  if (result.success) return result.data;
  if (json?.format !== FORMAT)
    throw new InputError('This is not a tracker profile, or it is damaged. Train one again.');
  throw new InputError(
    Number(json.version) > VERSION
      ? 'This tracker profile comes from a newer version. Upgrade, or train it again.'
      : `The tracker profile is damaged: "${result.error.issues[0].path.join('.')}" is missing or not valid. Train it again.`,
  );
}

const MAX_PASSES = 100_000;
const LEARNING_RATE = 0.05;

/** The errors are in units of the largest clean ones. Weights are kept from going negative. */
function trainPerceptron(clean: readonly number[][], disturbed: readonly number[][]): number[] {
  // Unit length keeps one huge error from drowning out the others, and moves no boundary.
  const exampleOf = (sign: number) => (errors: number[]) =>
    [...errors, -1].map((value) => (sign * value) / Math.hypot(...errors, 1));
  const examples = [...clean.map(exampleOf(-1)), ...disturbed.map(exampleOf(1))];
  let weights = [0.25, 0.25, 1];
  for (let pass = 0; pass < MAX_PASSES; pass++) {
    const before = weights;
    for (const example of examples) {
      if (example.reduce((sum, value, at) => sum + value * weights[at], 0) > 0) continue;
      weights = weights.map((weight, at) => Math.max(0, weight + LEARNING_RATE * example[at]));
    }
    if (weights === before) return weights;
  }
  throw new InputError(
    'No limit separates these recordings: a disturbed one has errors no larger than the clean ones. ' +
      'Check which is which, and leave out those where the disturbance was too far away to matter.',
  );
}

export function trainProfile(
  clean: readonly MeanSquares[],
  disturbed: readonly MeanSquares[],
): TrackerProfile {
  if (clean.length === 0 || disturbed.length === 0) {
    throw new InputError('Training needs at least one clean and one disturbed recording.');
  }
  const features = (errors: MeanSquares): number[] => [errors.positionMm2, errors.angleDeg2];
  const units = [0, 1].map((at) => Math.max(1e-6, ...clean.map((each) => features(each)[at])));
  const scaled = (errors: MeanSquares): number[] =>
    features(errors).map((value, at) => value / units[at]);
  const found = trainPerceptron(clean.map(scaled), disturbed.map(scaled));
  const scaledBy = (factor: number): TrackerProfile => ({
    ...DEFAULT_PROFILE,
    weights: { perMm2: (factor * found[0]) / units[0], perDeg2: (factor * found[1]) / units[1] },
    trainedOn: { clean: clean.length, disturbed: disturbed.length },
  });
  // A perceptron's boundary often ends up next to one recording, so centre it between the two
  // classes.
  const score = (errors: MeanSquares): number => scoreOf(errors, scaledBy(1));
  const [below, above] = [Math.max(...clean.map(score)), Math.min(...disturbed.map(score))];
  return scaledBy(1 / Math.sqrt(Math.max(below, above * 1e-6) * above));
}
