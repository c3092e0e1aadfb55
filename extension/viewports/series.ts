// The volume, the recorded frames and the fixed image, as series of the host.
import { newUid } from '../../src/formats/dicom/uids';
import { compose, translation, type Affine } from '../../src/geometry/affine';
import type { Volume } from '../../src/geometry/grid';
import type { Slice } from '../host/computedImages';
import { addComputedSeries, removeComputedSeries } from '../host/computedSeries';
import type { Host } from '../host/host';
import type { State } from '../state/state';
import { fixedSlices } from './fixedSlices';
import { frameSlices } from './frameSlices';

type Role = 'volume' | 'flow' | 'frames' | 'fixed';

/** The host's ids of the series. */
export type SeriesUids = Partial<Record<Role, string>>;

export interface OwnSeries {
  /** Each series' frame of reference in the host. The upright ultrasound's is not the tracker's. */
  readonly frameUids: Readonly<Record<Role, string>>;
  uids(): SeriesUids;
  /** Brings the host's series in step with the state. */
  update(state: State): SeriesUids;
  /** Frees what `update` replaced. Call once the viewports have let go of it. */
  freeReplaced(): void;
}

function volumeSlices({ grid, voxels }: Volume, toWorld: Affine): Slice[] {
  const [width, height, depth] = grid.size;
  return Array.from({ length: depth }, (_, z) => ({
    width,
    height,
    pixels: () => voxels.subarray(z * width * height, (z + 1) * width * height),
    imageToWorld: compose(toWorld, grid.indexToWorld, translation([0, 0, z])),
  }));
}

/** For each role: the value that its series shows, and how to slice it. */
function contentsOf({
  ultrasound,
  fixed,
}: State): Record<Role, [object, () => Slice[]] | undefined> {
  const { volume, flow, sweeps = [], referenceToWorld = [] } = ultrasound ?? {};
  return {
    volume: volume && [volume, () => volumeSlices(volume, referenceToWorld)],
    flow: flow && [flow, () => volumeSlices(flow, referenceToWorld)],
    frames: sweeps.length > 0 ? [sweeps, () => frameSlices(sweeps)] : undefined,
    fixed: fixed && [fixed, () => fixedSlices(fixed)],
  };
}

export function createOwnSeries(host: Host): OwnSeries {
  const worldUid = newUid();
  const frameUids = { volume: worldUid, flow: worldUid, frames: newUid(), fixed: newUid() };
  const current = new Map<Role, { readonly value: object; readonly uid: string }>();
  const replaced: string[] = [];
  const uids = (): SeriesUids =>
    Object.fromEntries([...current].map(([role, { uid }]) => [role, uid]));
  host.closed.addEventListener('abort', () => current.clear());

  function update(state: State): SeriesUids {
    const contents = contentsOf(state);
    for (const role of Object.keys(contents) as Role[]) {
      const [old, [value, slicesOf] = []] = [current.get(role), contents[role]];
      if (old?.value === value) continue;
      if (old) replaced.push(old.uid);
      current.delete(role);
      if (!value || !slicesOf) continue;
      const uid = addComputedSeries(host, {
        // The host's header takes a series with no ID for that of a second patient.
        identity: { PatientID: 'No ID', ...state.identity },
        modality: role === 'fixed' ? (state.fixed?.modality ?? '') : 'US',
        description: '',
        frameOfReferenceUid: frameUids[role],
        slices: slicesOf(),
        isVolume: role !== 'frames',
      });
      current.set(role, { value, uid });
    }
    return uids();
  }

  return {
    frameUids,
    uids,
    update,
    freeReplaced: () => replaced.splice(0).forEach((uid) => removeComputedSeries(host, uid)),
  };
}
