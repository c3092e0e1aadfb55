import { z } from 'zod';
import { IDENTITY } from '../geometry/affine';
import { METHOD_NOTES, reconstructOptionsSchema } from './options';

/** What a saved volume records of its reconstruction. Parsing drops all else. */
export const madeSchema = z.object({
  settings: reconstructOptionsSchema.omit({ grid: true }),
  maxDistanceMm: z.number().optional(),
  framesUsed: z.number(),
  framesSkipped: z.number(),
  /** For each sweep, the matrix applied on the left of its poses, row by row. */
  corrections: z.array(z.array(z.number())).default([]),
});

export type Made = z.output<typeof madeSchema>;

const isMoved = (correction: number[]): boolean =>
  correction.some((value, at) => Math.abs(value - IDENTITY[at]) > 1e-6);

export function describeReconstruction(made: Made): string {
  const { settings, maxDistanceMm, framesUsed, framesSkipped, corrections } = made;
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
  ].join(' ');
}
