import { transformPoint, transformVector, type Affine } from '../../geometry/affine';
import { SOFT_TISSUE_ATTENUATION, type TissueModel } from '../tissue';
import { blur, blurAcross } from './blur';
import { beamAt, type Beams, type Probe } from './probe';

/** Echo power at each sample of each beam, after the scanner's depth gain. */
export interface Echoes {
  readonly diffuse: Float32Array;
  readonly specular: Float32Array;
}

/** One thin plane of the slice. To save time it holds every second beam, from `firstLine` on. */
interface Plane extends Beams {
  readonly firstLine: number;
  readonly elevationMm: number;
  readonly weight: number;
  readonly echogenicity: Float32Array;
  readonly attenuation: Float32Array;
  readonly impedance: Float32Array;
}

/** A step of 4% in impedance, met head on, is about as bright as mid-grey tissue. */
const SPECULAR_GAIN = 110;
/** Rough and curved surfaces return only part of a strong echo to the probe. */
const STRONGEST_SPECULAR = 10;
const FWHM_IN_SIGMAS = 2.355;

function samplePlane(model: TissueModel, probe: Probe, probeToTissue: Affine, plane: Plane): void {
  const { lines, samples, lineStepMm, sampleStepMm, elevationMm } = plane;
  const { echogenicity, attenuation, impedance } = plane;
  for (let line = 0, at = 0; line < lines; line++) {
    const alongMm = (line + plane.firstLine / 2) * lineStepMm - probe.widthMm / 2;
    const [startX, startY, sin, cos] = beamAt(probe, alongMm);
    const [x, y, z] = transformPoint(probeToTissue, [startX, startY, elevationMm]);
    const [dx, dy, dz] = transformVector(probeToTissue, [sin, cos, 0]);
    for (let sample = 0; sample < samples; sample++, at++) {
      const mm = sample * sampleStepMm;
      const tissue = model(x + mm * dx, y + mm * dy, z + mm * dz);
      echogenicity[at] = tissue.echogenicity;
      attenuation[at] = tissue.attenuation;
      impedance[at] = tissue.impedance;
    }
  }
}

/** Follows each beam down, losing power to absorption and to every interface that it crosses. */
function propagate(plane: Plane, probe: Probe, sum: Echoes): void {
  const { lines, samples, lineStepMm, sampleStepMm } = plane;
  const { echogenicity, attenuation, impedance } = plane;
  const lossPerStep = (Math.LN10 / 10) * 2 * probe.frequencyMhz * (sampleStepMm / 10);
  blur(impedance, plane, 0.25);
  for (let line = 0; line < lines; line++) {
    const left = line > 0 ? samples : 0;
    const right = line < lines - 1 ? samples : 0;
    const offset = (line + plane.firstLine) * samples;
    let power = 2 * plane.weight;
    for (let sample = 0, at = line * samples; sample < samples; sample++, at++) {
      sum.diffuse[offset + at] += power * echogenicity[at] * echogenicity[at];
      const above = impedance[sample > 0 ? at - 1 : at];
      const below = impedance[sample < samples - 1 ? at + 1 : at];
      if (above !== below) {
        const spread = 1 + (sample * sampleStepMm) / (probe.radiusMm ?? Infinity);
        const along = (below - above) / sampleStepMm;
        const across = (impedance[at + right] - impedance[at - left]) / (lineStepMm * spread);
        const facing = (along * along) / (along * along + across * across);
        const reflected = Math.abs(below - above) / (below + above);
        const echo = Math.min(SPECULAR_GAIN * reflected, STRONGEST_SPECULAR) * facing * facing;
        sum.specular[offset + at] += power * echo * echo;
        power *= 1 - reflected * reflected;
      }
      const loss = lossPerStep * (attenuation[at] - SOFT_TISSUE_ATTENUATION);
      // Close to exp(-loss), at a fraction of the cost.
      power /= 1 + loss + 0.5 * loss * loss;
    }
  }
}

/** Planes across the slice, about a sigma apart, with Gaussian weights that sum to 1. */
function slicePlanes({ sliceThicknessMm, lateralResolutionMm }: Probe): [number, number][] {
  const sigmaMm = sliceThicknessMm / FWHM_IN_SIGMAS;
  const thin = sliceThicknessMm <= 4 * lateralResolutionMm;
  const sigmas = thin ? [-1.35, 0, 1.35] : [-2.1, -1.4, -0.7, 0, 0.7, 1.4, 2.1];
  const weights = sigmas.map((offset) => Math.exp((-offset * offset) / 2));
  const total = weights.reduce((a, b) => a + b);
  return sigmas.map((offset, n) => [offset * sigmaMm, weights[n] / total]);
}

export function echoesOf(
  model: TissueModel,
  probe: Probe,
  beams: Beams,
  probeToTissue: Affine,
): Echoes {
  const blank = (lines: number): Float32Array => new Float32Array(lines * beams.samples);
  const sum = { diffuse: blank(beams.lines), specular: blank(beams.lines) };
  for (const [n, [elevationMm, weight]] of slicePlanes(probe).entries()) {
    const firstLine = n % 2;
    const lines = Math.ceil((beams.lines - firstLine) / 2);
    const plane: Plane = {
      ...beams,
      lines,
      lineStepMm: 2 * beams.lineStepMm,
      firstLine,
      elevationMm,
      weight,
      echogenicity: blank(lines),
      attenuation: blank(lines),
      impedance: blank(lines),
    };
    samplePlane(model, probe, probeToTissue, plane);
    propagate(plane, probe, sum);
  }
  // Neighbouring beams saw different planes; this blends them evenly.
  blurAcross(sum.diffuse, beams, 0.25);
  blurAcross(sum.specular, beams, 0.25);
  return sum;
}
