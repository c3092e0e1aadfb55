import { fromColumns, type Affine } from '../../geometry/affine';

/**
 * The probe's frame has its origin in the middle of the face, x along the array, y into the body
 * and z across the slice. Resolutions are full widths at half maximum.
 */
export interface Probe {
  /** Length of the array, along its arc if it is curved. */
  readonly widthMm: number;
  /** Radius of a curved array; absent for a linear one. */
  readonly radiusMm?: number;
  readonly depthMm: number;
  readonly pixelMm: number;
  readonly frequencyMhz: number;
  readonly axialResolutionMm: number;
  /** At the face. A curved probe's beams widen as they spread. */
  readonly lateralResolutionMm: number;
  readonly sliceThicknessMm: number;
  /** Leans the image's columns, as real calibrations do. */
  readonly shearDeg?: number;
}

export const LINEAR_PROBE: Probe = {
  widthMm: 60,
  depthMm: 45,
  pixelMm: 0.2,
  frequencyMhz: 9,
  axialResolutionMm: 0.3,
  lateralResolutionMm: 0.6,
  sliceThicknessMm: 1.2,
};

export const CURVED_PROBE: Probe = {
  widthMm: 60,
  radiusMm: 55,
  depthMm: 140,
  pixelMm: 0.5,
  frequencyMhz: 3.5,
  axialResolutionMm: 1,
  lateralResolutionMm: 0.9,
  sliceThicknessMm: 3.5,
};

/** Where the echoes are computed: `lines` beams of `samples` each, stored beam after beam. */
export interface Beams {
  readonly lines: number;
  readonly samples: number;
  readonly lineStepMm: number;
  readonly sampleStepMm: number;
}

const SAMPLES_PER_RESOLUTION = 2;

export function beamsOf(probe: Probe): Beams {
  const lines = Math.ceil((SAMPLES_PER_RESOLUTION * probe.widthMm) / probe.lateralResolutionMm);
  const samples = Math.ceil((SAMPLES_PER_RESOLUTION * probe.depthMm) / probe.axialResolutionMm);
  return {
    lines: lines + 1,
    samples: samples + 1,
    lineStepMm: probe.widthMm / lines,
    sampleStepMm: probe.depthMm / samples,
  };
}

/** Start and direction of the beam that leaves the array `alongMm` from its middle. */
export function beamAt({ radiusMm }: Probe, alongMm: number): [number, number, number, number] {
  if (!radiusMm) return [alongMm, 0, 0, 1];
  const [sin, cos] = [Math.sin(alongMm / radiusMm), Math.cos(alongMm / radiusMm)];
  return [radiusMm * sin, radiusMm * (cos - 1), sin, cos];
}

/** The image, and for each pixel its place among the beams. */
export interface ScanConversion {
  readonly width: number;
  readonly height: number;
  readonly imageToProbe: Affine;
  readonly mask: Uint8Array;
  readonly line: Float32Array;
  readonly sample: Float32Array;
}

export function scanConversionOf(probe: Probe): ScanConversion {
  const { widthMm, depthMm, pixelMm, radiusMm, shearDeg = 0 } = probe;
  const [edgeX, topMm, outward] = beamAt(probe, widthMm / 2);
  const width = 2 * Math.round((edgeX + outward * depthMm) / pixelMm);
  const height = Math.round((depthMm - topMm) / pixelMm);
  const leanMm = pixelMm * Math.tan((shearDeg * Math.PI) / 180);
  const leftMm = -(pixelMm * (width - 1) + leanMm * (height - 1)) / 2;
  const firstRowMm = topMm + pixelMm / 2;

  const beams = beamsOf(probe);
  const mask = new Uint8Array(width * height);
  const [line, sample] = [new Float32Array(mask.length), new Float32Array(mask.length)];
  for (let row = 0, at = 0; row < height; row++) {
    for (let column = 0; column < width; column++, at++) {
      const x = leftMm + column * pixelMm + row * leanMm;
      const y = firstRowMm + row * pixelMm;
      const alongMm = radiusMm ? radiusMm * Math.atan2(x, y + radiusMm) : x;
      const deepMm = radiusMm ? Math.hypot(x, y + radiusMm) - radiusMm : y;
      line[at] = (alongMm + widthMm / 2) / beams.lineStepMm;
      sample[at] = deepMm / beams.sampleStepMm;
      const inside = line[at] >= 0 && line[at] < beams.lines - 1;
      mask[at] = Number(inside && deepMm >= 0 && sample[at] < beams.samples - 1);
    }
  }
  const imageToProbe = fromColumns(
    [pixelMm, 0, 0],
    [leanMm, pixelMm, 0],
    [0, 0, 1],
    [leftMm, firstRowMm, 0],
  );
  return { width, height, imageToProbe, mask, line, sample };
}
