import { METHOD_NOTES, type ReconstructSettings } from './options';

/** What a saved volume records of its reconstruction. */
export interface Made {
  readonly settings: ReconstructSettings;
  readonly maxDistanceMm?: number;
  readonly framesUsed: number;
  readonly framesSkipped: number;
}

export function recordOfReconstruction({
  settings,
  maxDistanceMm,
  framesUsed,
  framesSkipped,
}: Made): Record<string, unknown> {
  return { settings: { ...settings, grid: undefined }, maxDistanceMm, framesUsed, framesSkipped };
}

export function describeReconstruction({
  settings,
  maxDistanceMm,
  framesUsed,
  framesSkipped,
}: Made): string {
  const { method, sampling, order, fill, compound, sliceThicknessMm } = settings;
  const own: Partial<Record<typeof method, string>> = {
    linear: '',
    dfi: ` of order ${order}`,
    pnn: ` with filling from ${fill} neighbours`,
  };
  const reach = maxDistanceMm ? `, reaching ${Number(maxDistanceMm.toPrecision(3))} mm` : '';
  const compounding =
    compound === 'wiener' ? `Wiener, for slices of ${sliceThicknessMm} mm` : compound;
  return (
    `Freehand 3D ultrasound from ${framesUsed} tracked frames (${framesSkipped} skipped). ` +
    `Method: ${METHOD_NOTES[method].label}${own[method] ?? ` with ${sampling} sampling`}${reach}. Compounding: ${compounding}.`
  );
}
