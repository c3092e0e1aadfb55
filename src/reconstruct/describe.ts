import * as z from 'zod';
import { IDENTITY } from '../geometry/affine';
import { METHOD_NOTES, storedOptionsSchema } from './options';

/** What a saved volume records of its reconstruction. Parsing drops all else. */
export const reconstructionRecordSchema = z.object({
  settings: storedOptionsSchema,
  maxDistanceMm: z.number().optional(),
  framesUsed: z.number(),
  framesSkipped: z.number(),
  /** For each sweep, the matrix applied on the left of its poses, row by row. */
  corrections: z.array(z.array(z.number())).default([]),
  /** For each recording that was steadied. */
  steadying: z
    .array(
      z.object({
        framesMoved: z.number(),
        framesLeft: z.number(),
        movedRmsMm: z.number(),
        movedMostMm: z.number(),
      }),
    )
    .readonly()
    .optional(),
});

export type ReconstructionRecord = z.output<typeof reconstructionRecordSchema>;

const isMoved = (correction: number[]): boolean =>
  correction.some((value, at) => Math.abs(value - IDENTITY[at]) > 1e-6);

export function describeReconstruction(record: ReconstructionRecord): string {
  const { settings, maxDistanceMm, framesUsed, framesSkipped, corrections, steadying } = record;
  const { method, sampling, order, fill, compound, sliceThicknessMm } = settings;
  const own: Partial<Record<typeof method, string>> = {
    linear: '',
    dfi: ` of order ${order}`,
    pnn: ` with filling from ${fill} neighbours`,
  };
  const reach = maxDistanceMm ? `, reaching ${Number(maxDistanceMm.toPrecision(3))} mm` : '';
  const compounding =
    compound === 'wiener' ? `Wiener, for slices of ${sliceThicknessMm} mm` : compound;
  const sweeps = `${corrections.length} sweeps, of which ${corrections.filter(isMoved).length} moved by registration`;
  return [
    `Freehand 3D ultrasound from ${framesUsed} tracked frames (${framesSkipped} skipped).`,
    `Method: ${METHOD_NOTES[method].label}${own[method] ?? ` with ${sampling} sampling`}${reach}.`,
    ...(corrections.length > 1 ? [`Compounding: ${compounding}; ${sweeps}.`] : []),
    ...(steadying ?? []).map(
      ({ framesMoved, movedRmsMm }) =>
        `Steadied: ${framesMoved} frames moved by ${movedRmsMm.toFixed(2)} mm RMS.`,
    ),
  ].join(' ');
}
