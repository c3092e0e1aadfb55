// A phantom drawn by formula, so that what the viewer shows can be held to known millimetres.
import { attributes } from '../../src/formats/dicom/dataset';
import { encodeDicom } from '../../src/formats/dicom/encode';
import { pixelModule, startSeries } from '../../src/formats/dicom/modules';
import { SOP_CLASS } from '../../src/formats/dicom/uids';
import { writeCtSeries } from '../../src/formats/dicom/writeCt';
import { writeSweepDicom } from '../../src/formats/dicom/writeSweep';
import {
  compose,
  fromColumns,
  rotation,
  toRows,
  transformPoint,
  translation,
} from '../../src/geometry/affine';
import { axisAlignedGrid } from '../../src/geometry/grid';
import { distance } from '../../src/geometry/vector';
import { configFile, sequenceFile } from './plus';

/** In the phantom, x runs across the probe, y into the depth and z along the sweep. */
export const BALL = { centreMm: [0, 0, 0], diameterMm: 16 };
/** Off every plane of symmetry of the middle frame, so that a mirror image shows. */
export const BEAD = { centreMm: [13, -10, 0], diameterMm: 6 };
export const GREY = { gel: 60, ball: 200 };

const [WIDTH, HEIGHT, FRAMES] = [200, 200, 81];
const LOST_FRAMES = [3, 4, 76, 77];

/** Pixels that are not square, with 4 degrees of shear. */
const imageToProbe = compose(
  fromColumns([0.22, 0, 0], [0.0126, 0.18, 0], [0, 0, 1], [0, 0, 0]),
  translation([-(WIDTH - 1) / 2, -(HEIGHT - 1) / 2, 0]),
);
export const phantomToReference = compose(translation([90, -40, 210]), rotation([1, 2, 3], 70));
const probeToPhantom = (frame) => translation([0, 0, 0.4 * (frame - (FRAMES - 1) / 2)]);

function drawFrame(frame) {
  const imageToPhantom = compose(probeToPhantom(frame), imageToProbe);
  return Uint8Array.from({ length: WIDTH * HEIGHT }, (_, at) => {
    const point = transformPoint(imageToPhantom, [at % WIDTH, Math.floor(at / WIDTH), 0]);
    const isIn = ({ centreMm, diameterMm }) => distance(point, centreMm) < diameterMm / 2;
    return isIn(BALL) || isIn(BEAD) ? GREY.ball : GREY.gel;
  });
}

let drawn;
const images = () => (drawn ??= Array.from({ length: FRAMES }, (_, frame) => drawFrame(frame)));
const probeToReference = (frame) => compose(phantomToReference, probeToPhantom(frame));

/** The tracked sweep as one DICOM file. */
export function ballDicom(identity) {
  const frames = images().map((pixels, n) =>
    LOST_FRAMES.includes(n)
      ? { pixels, skipReason: 'tracking lost' }
      : { pixels, imageToReference: compose(probeToReference(n), imageToProbe) },
  );
  const sweep = { width: WIDTH, height: HEIGHT, frames, mask: images()[0].map(() => 1) };
  return writeSweepDicom(sweep, { ...identity, description: 'Ball sweep', seriesNumber: 2 });
}

/** The same sweep as a PLUS sequence and its config. */
export function ballPlusFiles() {
  const frames = images().map((_, n) => ({
    ProbeToReferenceTransform: toRows(probeToReference(n)).join(' '),
    ProbeToReferenceTransformStatus: LOST_FRAMES.includes(n) ? 'INVALID' : 'OK',
    Timestamp: n / 20,
  }));
  return [
    sequenceFile({ size: [WIDTH, HEIGHT], frames, pixels: Buffer.concat(images()) }),
    configFile({ ImageToProbe: toRows(imageToProbe).join(' ') }),
  ];
}

/** Some of its frames with no poses. */
export function untrackedCine(identity) {
  const options = { ...identity, description: 'Plain cine' };
  return encodeDicom({
    ...startSeries(SOP_CLASS.ultrasoundMultiframe, 'US', options).instance(1),
    ...pixelModule([WIDTH, HEIGHT], 'uint8', images().slice(38, 43)),
    ...attributes({ NumberOfFrames: 5 }),
  });
}

/** A few slices with a square of bone in air. */
export function squareCt(identity) {
  const inside = (index) => index >= 8 && index < 24;
  const voxels = Int16Array.from({ length: 32 * 32 * 3 }, (_, at) =>
    inside(at % 32) && inside((at >> 5) % 32) ? 1000 : -1000,
  );
  const grid = axisAlignedGrid([32, 32, 3], [0, 0, 0], [2, 2, 2]);
  return writeCtSeries({ grid, voxels }, { ...identity, description: 'Square' });
}
