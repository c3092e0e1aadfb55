// Converts between the state and a saved visit's manifest.
import { InputError } from '../../src/common/errors';
import { checkOptions } from '../../src/common/options';
import type { Recording } from '../../src/recording/readRecordings';
import { maskOf, runsOf, VISIT_VERSION } from '../../src/formats/visit/visit';
import type { Visit, VisitSeries } from '../../src/formats/visit/visit';
import { fromRows, toRows } from '../../src/geometry/affine';
import { isRigid } from '../../src/geometry/rigid';
import { perAxis } from '../../src/geometry/vector';
import { storedOptionsSchema } from '../../src/reconstruct/options';
import { fromStored, toStored, type Registration } from '../../src/register/registration';
import type { MaskShape } from '../../src/sweep/mask';
import { imagesOf, movingSourcesOf, ultrasoundOutlines } from './derived';
import type { UndoableFacts, Opened, VolumeInputs, State } from './state';

const mismatchError = (): InputError =>
  new InputError(
    'The saved work does not fit its recordings. Open its parts one by one, under Save.',
  );

/** `objects` are the series of the results, by kind. */
export function visitOf(
  state: State & { opened: Opened },
  objects: Record<string, VisitSeries[]>,
): Visit {
  const { recordings, sweepList, steady, options, fixed, registration, landmarks } = state;
  const images = imagesOf(state);
  const stored = registration && images && toStored(registration, images);
  const studyUid = state.opened.identity.StudyInstanceUID ?? '';
  const recording = movingSourcesOf(state).series.flatMap(({ source }) =>
    source ? { studyUid, ...source } : [],
  );
  return {
    version: VISIT_VERSION,
    series: { ...objects, recording },
    masks: recordings.map(({ sweep, maskShape }) => ({
      runs: runsOf(sweep.mask),
      shape: maskShape && { ...maskShape },
    })),
    sweeps: sweepList.map(({ recording: at, firstFrame, lastFrame, role, correction, status }) => ({
      status,
      recording: at,
      frames: [firstFrame, lastFrame],
      role,
      correction: correction && toRows(correction),
    })),
    steady,
    options,
    size: state.ultrasound?.volume.grid.size ?? [],
    fixed: fixed && {
      label: fixed.label,
      modality: fixed.modality,
      series: fixed.source && {
        studyUid: fixed.identity.StudyInstanceUID ?? '',
        seriesInstanceUid: fixed.source.seriesInstanceUid,
        instances: fixed.source.instances,
      },
    },
    registration: stored && { ...stored, usToFixed: toRows(stored.usToFixed) },
    landmarks: landmarks.map(({ usMm, fixedMm, leftOut = false }) => ({
      pointsMm: [...usMm, ...fixedMm],
      leftOut,
    })),
    outlines: ultrasoundOutlines(state).map(({ volumeRangeMl, guessedShare, earlier }) => ({
      volumeRangeMl,
      guessedShare,
      earlier,
    })),
    inFixedCoordinates: state.saveOptions.inFixedCoordinates,
  };
}

function withSavedMask(recording: Recording, saved: Visit['masks'][number]): Recording {
  const { sweep } = recording;
  const mask = saved && maskOf(saved.runs, sweep.mask.length);
  if (saved && !mask) throw mismatchError();
  if (!mask || mask.every((kept, at) => kept === sweep.mask[at])) return recording;
  const maskShape = saved.shape as MaskShape | undefined;
  return { ...recording, sweep: { ...sweep, mask }, maskShape, maskSource: 'user' };
}

export function volumeInputsOfVisit(visit: Visit, read: readonly Recording[]): VolumeInputs {
  const recordings = read.map((recording, at) => withSavedMask(recording, visit.masks[at]));
  const sweepList = visit.sweeps.map(({ recording, frames: [firstFrame, lastFrame], ...rest }) => {
    const correction = rest.correction && fromRows(rest.correction);
    const fits = firstFrame <= lastFrame && lastFrame < recordings[recording]?.sweep.frames.length;
    if (!fits || (correction && !isRigid(correction))) throw mismatchError();
    return { recording, firstFrame, lastFrame, role: rest.role, status: rest.status, correction };
  });
  const options = checkOptions(storedOptionsSchema, visit.options);
  return { recordings, sweepList, steady: visit.steady, options };
}

function registrationOfVisit({ registration }: Visit): Registration | undefined {
  if (!registration) return undefined;
  const usToFixed = fromRows(registration.usToFixed);
  if (!isRigid(usToFixed)) throw mismatchError();
  return fromStored({ ...registration, usToFixed });
}

export const alignmentOfVisit = (
  visit: Visit,
): Pick<UndoableFacts, 'registration' | 'landmarks'> => ({
  registration: registrationOfVisit(visit),
  landmarks: visit.landmarks.map(({ pointsMm, leftOut }) => ({
    usMm: perAxis((axis) => pointsMm[axis]),
    fixedMm: perAxis((axis) => pointsMm[3 + axis]),
    leftOut,
  })),
});
