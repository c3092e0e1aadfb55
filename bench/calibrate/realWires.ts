// Scores on PLUS's public wire recordings.
import { mean } from '../../src/common/statistics';
import { readFileSync } from 'node:fs';
import path from 'node:path';
import type { WireInputs } from '../../src/calibrate/wires/calibrate';
import { crossingOf, errorMmOf, wireErrorsMmOf } from '../../src/calibrate/wires/fit';
import type { InputFile } from '../../src/formats/common/inputFile';
import type { NWire } from '../../src/formats/plus/phantom';
import { directionOf } from '../../src/formats/plus/phantom';
import {
  compose,
  fromRows,
  IDENTITY,
  transformPoint,
  type Affine,
} from '../../src/geometry/affine';
import { cross, length, subtract } from '../../src/geometry/vector';
import { isTracked, type Sweep } from '../../src/sweep/sweep';

export const filesIn = (folder: string, ...names: string[]): InputFile[] =>
  names.map((name) => ({ name, bytes: readFileSync(path.join(folder, name)) }));

export const FCAL = {
  calibration: 'fCal_Test_Calibration_3NWires_fCal2.0.igs.mha',
  validation: 'fCal_Test_Validation_3NWires_fCal2.0.igs.mha',
  phantom: 'PlusDeviceSet_fCal_Sim_SpatialCalibration_2.0.xml',
  results: 'FreehandCalibration3NWires_fCal2.0.results.xml',
};

/** PLUS's own calibration, and a score by the dots that PLUS found in the validation recording. */
export function plusResults(
  folder: string,
  { nWires, checks }: WireInputs,
): {
  imageToProbe: Affine;
  score(imageToProbe: Affine): { errorMm: number; wireErrorMm: number };
} {
  const [xml] = readFileSync(path.join(folder, FCAL.results), 'utf8').split('</ValidationData>');
  const frames = xml.matchAll(
    /<Frame Index="(\d+)" SegmentationStatus="OK">([^]*?)<\/SegmentedPoints>/g,
  );
  const crossings = [...frames].flatMap(([, index, points]) => {
    const dots = [...points.matchAll(/Position="(\S+) (\S+)/g)].map(([, x, y]) => ({
      x: Number(x),
      y: Number(y),
      strength: 1,
    }));
    const pose = checks[0].frames[Number(index)].probeToReference as Affine;
    return nWires.map((nWire, n) =>
      crossingOf(Number(index), pose, nWire, [dots[3 * n], dots[3 * n + 1], dots[3 * n + 2]]),
    );
  });
  return {
    imageToProbe: fromRows(xml.split('Matrix="')[1].split('"')[0].trim().split(/\s+/).map(Number)),
    score(imageToProbe) {
      const fit = { imageToProbe, referenceToPhantom: IDENTITY };
      return {
        errorMm: mean(crossings.map((crossing) => errorMmOf(fit, crossing))),
        wireErrorMm: mean(crossings.flatMap((crossing) => wireErrorsMmOf(fit, crossing))),
      };
    },
  };
}

const BRIGHT = 150;
const NEAR_MM = 2.5;

/** The mean distance of a sweep's bright pixels from the wires as they are drawn. */
export function distanceToWiresMm(
  { width, frames }: Sweep,
  nWires: readonly NWire[],
  referenceToPhantom: Affine,
): number {
  const wires = nWires.flat().map((wire) => ({ ...wire, along: directionOf(wire) }));
  const distancesMm: number[] = [];
  for (const { pixels, imageToReference } of frames.filter(isTracked)) {
    const toPhantom = compose(referenceToPhantom, imageToReference);
    for (let at = 0; at < pixels.length; at++) {
      if (pixels[at] < BRIGHT) continue;
      const point = transformPoint(toPhantom, [at % width, Math.floor(at / width), 0]);
      const mm = Math.min(
        ...wires.map(({ frontMm, along }) => length(cross(subtract(point, frontMm), along))),
      );
      if (mm < NEAR_MM) distancesMm.push(mm);
    }
  }
  return mean(distancesMm);
}
