// An untracked cine of a bright ball in speckle, drawn by formula.
import { seededRandom } from '../../src/common/random';
import { writePlainCine } from '../../src/formats/dicom/writeSweep';
import { fromColumns } from '../../src/geometry/affine';

export const CINE = { width: 160, height: 140, pixelMm: 0.25, lengthMm: 32, frames: 81 };
/** From the first pixel of the first frame. It lies nearer the start, so that a mirror image shows. */
export const CINE_BALL = { centreMm: [20, 18, 13], diameterMm: 14 };

const { width, height, pixelMm, lengthMm, frames } = CINE;
/** Speckle fades into the next layer over this many frames. */
const LAYER_FRAMES = 5;
const random = seededRandom(7);
const layers = Array.from({ length: frames / LAYER_FRAMES + 2 }, () =>
  Float32Array.from({ length: width * height }, random),
);

function drawFrame(frame) {
  const [layer, share] = [Math.floor(frame / LAYER_FRAMES), (frame / LAYER_FRAMES) % 1];
  const [x, y, z] = CINE_BALL.centreMm;
  const offMm = (lengthMm * frame) / (frames - 1) - z;
  return new Uint8Array(width * height).map((_, at) => {
    const speckle = layers[layer][at] + share * (layers[layer + 1][at] - layers[layer][at]);
    const fromBallMm = Math.hypot(
      (at % width) * pixelMm - x,
      Math.floor(at / width) * pixelMm - y,
      offMm,
    );
    return (fromBallMm < CINE_BALL.diameterMm / 2 ? 160 : 25) + 80 * speckle + 6 * random();
  });
}

export const ONE_PASS = [...Array(frames).keys()];
export const restingAt = (frame, count) => Array(count).fill(frame);

/** DICOM that shows these frames of the pass, each with noise of its own. */
export function cineDicom(shown = ONE_PASS, identity = {}) {
  const imageToReference = fromColumns([pixelMm, 0, 0], [0, pixelMm, 0], [0, 0, 1], [0, 0, 0]);
  const sweep = {
    ...{ width, height, mask: new Uint8Array(width * height).fill(1) },
    frames: shown.map((frame, at) => ({
      pixels: drawFrame(frame),
      timeS: at / 25,
      imageToReference,
    })),
  };
  return writePlainCine(sweep, { ...identity, description: 'Ball cine', seriesNumber: 3 });
}
