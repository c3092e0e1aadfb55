import { newUid } from '../../src/formats/dicom/uids';
import { compose } from '../../src/geometry/affine';
import { METHOD_NOTES } from '../../src/reconstruct/options';
import { addComputedSeries, removeComputedSeries } from '../host/computedSeries';
import {
  moveMeasurements,
  placeVolume,
  removeMeasurements,
  volumeSlices,
} from '../host/volumeSeries';
import { formatMm } from '../panel/format';
import type { Session, SessionState } from '../session/session';
import { ctSlices, ctStride } from './ctSlices';
import { frameSlices } from './frameSlices';

/** The host's ids for the volume, the recorded frames and the CT. */
export interface OwnUids {
  readonly volume?: string;
  readonly frames?: string;
  readonly ct?: string;
}

interface OwnSeries {
  /** Brings the host's series in step with the session. */
  update(): OwnUids;
  /** Frees what `update` replaced. Call once the views have let go of it. */
  freeReplaced(): void;
}

export function createOwnSeries({ host, state }: Session): OwnSeries {
  // The world is the tracker's reference only up to a pose, so it must not share that one's UID.
  const [worldUid, flatUid] = [newUid(), newUid()];
  let uids: OwnUids = {};
  let last = state.get();
  const replaced: string[] = [];

  function addVolume({ study, shown }: SessionState): string | undefined {
    if (!study || !shown) return undefined;
    const { label } = METHOD_NOTES[shown.settings.method];
    return addComputedSeries(host, {
      study,
      description: `${label}, ${formatMm(shown.spacingMm)}`,
      frameOfReferenceUid: worldUid,
      slices: volumeSlices(shown.volume, () => state.get().referenceToWorld),
      isVolume: true,
    });
  }

  function addFrames({ study, sweeps }: SessionState): string | undefined {
    if (!study || sweeps.length === 0) return undefined;
    const series = { study, description: '', frameOfReferenceUid: flatUid, isVolume: false };
    return addComputedSeries(host, { ...series, slices: frameSlices(sweeps) });
  }

  function addCt({ study, ct }: SessionState): string | undefined {
    if (!study || !ct) return undefined;
    const thinned = ctStride(ct) > 1 ? `1 slice in ${ctStride(ct)} of ` : '';
    const series = {
      study,
      description: thinned + ct.label,
      frameOfReferenceUid: newUid(),
      isVolume: true,
    };
    return addComputedSeries(host, { ...series, slices: ctSlices(ct) });
  }

  state.watch(['referenceToWorld'], ({ shown, referenceToWorld }) => {
    if (!shown || !uids.volume) return;
    placeVolume(host, uids.volume, compose(referenceToWorld, shown.volume.grid.indexToWorld));
  });

  return {
    update() {
      const now = state.get();
      const volume = now.shown === last.shown ? uids.volume : addVolume(now);
      const frames = now.sweeps === last.sweeps ? uids.frames : addFrames(now);
      const ct = now.ct === last.ct ? uids.ct : addCt(now);
      if (uids.volume && volume && volume !== uids.volume) {
        moveMeasurements(host, uids.volume, volume);
      }
      for (const old of [uids.volume, uids.frames, uids.ct]) {
        if (!old || [volume, frames, ct].includes(old)) continue;
        removeMeasurements(host, old);
        replaced.push(old);
      }
      last = now;
      return (uids = { volume, frames, ct });
    },
    freeReplaced() {
      for (const uid of replaced.splice(0)) removeComputedSeries(host, uid);
    },
  };
}
