// From the dots of a recording to a calibration and its verdict.
import { mean } from '../../common/statistics';
import { InputError } from '../../common/errors';
import type { NWire } from '../../formats/plus/phantom';
import { column, IDENTITY, type Affine } from '../../geometry/affine';
import { separationMm } from '../../geometry/rigid';
import { dot, normalize, type Vec3 } from '../../geometry/vector';
import type { PixelBounds } from '../../sweep/footprint';
import { defineTask } from '../../workers/task';
import { AXES } from '../axes';
import { deviationOf } from '../leastSquares';
import {
  pixelMmOf,
  checkPixels,
  withPixelNormal,
  type CalibrationResult,
  type Reason,
} from '../result';
import { rotationAdvice } from '../rotationAdvice';
import {
  errorMmOf,
  pixelTerms,
  fitPhantomPose,
  wireErrorsMmOf,
  type Crossing,
  type WireFit,
} from './fit';
import { labelDots, type DottedFrame, type Labelling } from './label';

interface LabelledDot {
  /** In pixels. */
  readonly x: number;
  readonly y: number;
  readonly wire: string;
  /** How far the calibration puts it from that wire. */
  readonly errorMm: number;
}

export interface WireScore {
  /** The mean distance of the diagonals' dots from their places in the phantom, as PLUS reports it. */
  readonly errorMm: number;
  /** The mean distance of all dots from their wires. */
  readonly wireErrorMm: number;
  readonly framesUsed: number;
  /** For every frame, in order. Empty where none was labelled. */
  readonly dots: readonly (readonly LabelledDot[])[];
}

export interface WireSolution extends Omit<CalibrationResult, 'imageSize' | 'method'> {
  readonly own: WireScore;
  /** On the second recording. `errorMm` is then this one's. */
  readonly check?: WireScore;
  readonly isPoseSolved: boolean;
}

interface WireProblem {
  readonly nWires: readonly NWire[];
  readonly frames: readonly DottedFrame[];
  readonly checkFrames?: readonly DottedFrame[];
  /** Whether the frames' poses are in the phantom's coordinates. */
  readonly isPoseGiven: boolean;
  readonly bounds: PixelBounds;
}

const MIN_FRAMES = 20;
const MAX_ERROR_MM = 1.5;
const MAX_UNCERTAINTY_MM = 1;
/** Neither a tracker nor a phantom is better than this, whatever the fit says. */
const MIN_ERROR_MM = 0.2;
/** A solved pose also takes up the tracker's distortion, which the residuals then hide. */
const SOLVED_POSE_MARGIN = 2;
const [MAX_SHEAR_DEG, MAX_ASPECT] = [6, 2];

function score(fit: WireFit, crossings: readonly Crossing[], frameCount: number): WireScore {
  const dots = Array.from({ length: frameCount }, (): LabelledDot[] => []);
  for (const crossing of crossings) {
    wireErrorsMmOf(fit, crossing).forEach((errorMm, n) => {
      const { x, y } = crossing.dots[n];
      dots[crossing.frame].push({ x, y, wire: crossing.nWire[n].name, errorMm });
    });
  }
  return {
    errorMm: mean(crossings.map((crossing) => errorMmOf(fit, crossing))),
    wireErrorMm: mean(dots.flat().map(({ errorMm }) => errorMm)),
    framesUsed: dots.filter((own) => own.length > 0).length,
    dots,
  };
}

interface Labelled {
  readonly best: Labelling;
  readonly others: readonly Labelling[];
  readonly framesWithRows: number;
  readonly isPoseSolved: boolean;
}

/** A given pose that fits this much worse than a solved one is wrong: the phantom or its marker has moved. */
const WRONG_POSE_SUPPORT = 0.6;

function label(
  frames: readonly DottedFrame[],
  { nWires, isPoseGiven }: WireProblem,
  what: string,
): Labelled {
  const tryWith = (pose?: Affine): Labelled | undefined => {
    const { labellings, framesWithRows } = labelDots(frames, nWires, pose);
    if (framesWithRows === 0) {
      throw new InputError(
        `No tracked frame of the ${what} shows three dots in a row. Scan across the wires in water, with each N's three wires in view.`,
        { code: 'NO_WIRES' },
      );
    }
    const [best, ...others] = labellings;
    return best && { best, others, framesWithRows, isPoseSolved: !pose };
  };
  const given = isPoseGiven ? tryWith(IDENTITY) : undefined;
  const fitsWell =
    given &&
    given.best.support > WRONG_POSE_SUPPORT * given.best.crossings.length &&
    new Set(given.best.crossings.map(({ frame }) => frame)).size >
      WRONG_POSE_SUPPORT * given.framesWithRows;
  const solved = fitsWell ? undefined : tryWith();
  const chosen =
    solved && !(given && given.best.support > WRONG_POSE_SUPPORT * solved.best.support)
      ? solved
      : given;
  if (chosen) return chosen;
  throw new InputError(
    `The dots in the ${what} do not fit this phantom at the tracked poses. Check that the config describes the phantom that was scanned, and move and tilt the probe while recording.`,
    { code: 'WIRES_DO_NOT_FIT' },
  );
}

function reasonsAgainst(
  { best, others, framesWithRows, isPoseSolved }: Labelled,
  own: WireScore,
  errorMm: number,
  uncertaintyMm: number,
  pixels: readonly Vec3[],
): Reason[] {
  const { imageToProbe } = best.fit;
  const [acrossMm, downMm] = pixelMmOf(imageToProbe);
  const shear = dot(normalize(column(imageToProbe, 0)), normalize(column(imageToProbe, 1)));
  const rival = others.find(({ fit }) => separationMm(fit.imageToProbe, imageToProbe, pixels) > 3);
  const turning = rotationAdvice(
    best.crossings.map(({ probeToReference }) => probeToReference),
    imageToProbe,
  );
  const reasons: (Reason | false | undefined)[] = [
    own.framesUsed < MIN_FRAMES && {
      code: 'frames',
      message: `Only ${own.framesUsed} frames show a whole N; ${MIN_FRAMES} are needed.`,
      whatToTry: 'Record for longer, with all three wires of each N in view.',
    },
    (errorMm > MAX_ERROR_MM || own.framesUsed < 0.5 * framesWithRows) && {
      code: 'error',
      message:
        errorMm > MAX_ERROR_MM
          ? `The wires land ${errorMm.toFixed(1)} mm from their places.`
          : `Only ${own.framesUsed} of the ${framesWithRows} frames that show wires agree with the tracker.`,
      whatToTry:
        'Check that the markers sit firmly and that the depth setting was not changed. Move slowly, or give the lag.',
    },
    !(uncertaintyMm < MAX_UNCERTAINTY_MM) && {
      code: 'undetermined',
      message: `The poses leave the image's position uncertain by ${uncertaintyMm < 50 ? uncertaintyMm.toFixed(1) : 'over 50'} mm.`,
      whatToTry: isPoseSolved
        ? `${turning} Or give the phantom's pose in the config.`
        : 'Slide the probe along the wires from end to end, and move it up, down and sideways, so that the dots visit the whole image.',
    },
    rival &&
      rival.support > 0.9 * best.support && {
        code: 'ambiguous',
        message: 'The dots fit the phantom in two ways.',
        whatToTry: `Slide the probe along the wires, and move it up, down and sideways. ${turning}`,
      },
    (Math.abs(shear) > Math.sin((MAX_SHEAR_DEG * Math.PI) / 180) ||
      Math.abs(Math.log(acrossMm / downMm)) > Math.log(MAX_ASPECT)) && {
      code: 'implausible',
      message: 'The pixels come out skewed or stretched, as no scanner makes them.',
      whatToTry: "Check the wires' end points in the config against the phantom.",
    },
  ];
  return reasons.flatMap((reason) => reason || []);
}

/** The second recording is labelled by a fit of its own, so that a wrong calibration cannot choose its dots. */
function scoreOn(
  frames: readonly DottedFrame[],
  problem: WireProblem,
  imageToProbe: Affine,
): WireScore {
  const { best, isPoseSolved } = label(frames, problem, 'second recording');
  const referenceToPhantom = isPoseSolved ? fitPhantomPose(imageToProbe, best.crossings) : IDENTITY;
  return score({ imageToProbe, referenceToPhantom }, best.crossings, frames.length);
}

export const solveWiresTask = defineTask('solveWires', (problem: WireProblem): WireSolution => {
  const { frames, checkFrames, isPoseGiven, bounds } = problem;
  const labelled = label(frames, problem, 'recording');
  const { fit, crossings } = labelled.best;
  const own = score(fit, crossings, frames.length);
  const check = checkFrames && scoreOn(checkFrames, problem, fit.imageToProbe);
  const pixels = checkPixels(bounds);
  const noiseMm =
    ((labelled.isPoseSolved ? SOLVED_POSE_MARGIN : 1) * Math.max(MIN_ERROR_MM, own.errorMm)) /
    Math.sqrt(3);
  const uncertaintyMm =
    noiseMm *
    Math.max(
      ...pixels.map(([x, y]) =>
        deviationOf(
          AXES.map((axis) => pixelTerms(axis, x, y)),
          fit.covariance,
        ),
      ),
    );
  const worstMm = Math.max(own.errorMm, check?.errorMm ?? 0);
  const reasons = reasonsAgainst(labelled, own, worstMm, uncertaintyMm, pixels);
  const { isPoseSolved } = labelled;
  return {
    imageToProbe: withPixelNormal(fit.imageToProbe),
    errorMm: (check ?? own).errorMm,
    uncertaintyMm,
    framesUsed: own.framesUsed,
    trusted: reasons.length === 0,
    reasons,
    warnings:
      isPoseGiven && isPoseSolved
        ? ["The phantom's pose in the config does not fit the recording, so it was solved for."]
        : [],
    own,
    check,
    isPoseSolved,
  };
});
