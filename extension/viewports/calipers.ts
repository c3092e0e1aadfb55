// Keeps the state's calipers and the host's annotations the same, in both directions.
import { newUid } from '../../src/formats/dicom/uids';
import { CALIPER_POINTS, type Caliper } from '../../src/formats/values/report';
import { IDENTITY, invert, type Affine } from '../../src/geometry/affine';
import {
  cross,
  distance,
  dot,
  normalize,
  scale,
  subtract,
  type Vec3,
} from '../../src/geometry/vector';
import { moveCaliper } from '../../src/measure/calipers';
import { addCaliper, discardCaliper, moveCaliperTo, onAnnotations } from '../host/annotations';
import { readCalipers, type CaliperGeometry, type HostCaliper } from '../host/annotations';
import { setCalipers } from '../state/actions/calipers';
import { shallowEqual } from '../state/memoizeLast';
import { watch } from '../state/session';
import type { ImageName, NamedCaliper } from '../state/state';
import type { ViewportContext } from './context';
import { flatToReference } from './frameSlices';
import type { OwnSeries } from './series';

/** The host works in single precision. */
const ROUNDING_MM = 1e-3;
const AXES: readonly Vec3[] = [
  [0, 1, 0],
  [1, 0, 0],
  [0, 0, 1],
];

/**
 * Another program's report has only points, so use their plane or, for a line, the nearest standard
 * one.
 */
function withPlane({ pointsMm, viewPlaneNormal, viewUp }: Caliper): CaliperGeometry {
  if (viewPlaneNormal && viewUp) return { pointsMm, viewPlaneNormal, viewUp };
  const line = normalize(subtract(pointsMm[1], pointsMm[0]));
  const axis = AXES.reduce((a, b) => (Math.abs(dot(b, line)) < Math.abs(dot(a, line)) ? b : a));
  const normal =
    pointsMm.length > 2
      ? cross(line, subtract(pointsMm[2], pointsMm[0]))
      : subtract(axis, scale(line, dot(axis, line)));
  return { pointsMm, viewPlaneNormal: normalize(normal), viewUp: line };
}

const isUnchanged = (a: NamedCaliper, b: NamedCaliper): boolean =>
  a.name === b.name &&
  a.hostText === b.hostText &&
  a.pointsMm.every((point, n) => distance(point, b.pointsMm[n]) < ROUNDING_MM);

/** Gives the function to call when our series have changed. */
export function linkCalipers(context: ViewportContext, series: OwnSeries): () => void {
  const { host, store } = context;
  /** Those of the state's calipers that the host has. */
  let synced: readonly NamedCaliper[] = [];

  function locate({
    seriesUid,
    imageIndex = 0,
  }: HostCaliper): [ImageName, Affine | undefined] | undefined {
    const [{ ultrasound }, uids] = [store.getState(), series.uids()];
    if (!seriesUid) return undefined;
    if (seriesUid === uids.fixed) return ['fixed', IDENTITY];
    if (!ultrasound) return undefined;
    if (seriesUid === uids.frames)
      return ['ultrasound', flatToReference(ultrasound.sweeps, imageIndex)];
    return ['ultrasound', invert(ultrasound.referenceToWorld)];
  }

  function fromHost(each: HostCaliper): NamedCaliper {
    const { uid, tool, label: name, pointsMm, viewPlaneNormal, viewUp, text } = each;
    const old = synced.find((known) => known.uid === uid);
    const own = {
      uid,
      tool,
      name,
      pointsMm,
      viewPlaneNormal,
      viewUp,
      trackingUid: old?.trackingUid ?? newUid(),
    };
    const [image, toImage] = locate(each) ?? [];
    const caliper = toImage
      ? { ...own, ...moveCaliper(own, toImage), image }
      : { ...own, hostText: text };
    return old && isUnchanged(old, caliper) ? old : caliper;
  }

  function syncFromHost(): void {
    const { calipers, display } = store.getState();
    if (!display.viewportsReady || !shallowEqual(calipers, synced)) return;
    const now = readCalipers(host)
      .filter(({ tool, pointsMm }) => pointsMm.length === CALIPER_POINTS[tool])
      .map(fromHost)
      .sort((a, b) => orderOf(a) - orderOf(b));
    if (!shallowEqual(now, synced)) setCalipers(context, (synced = now));
  }
  const orderOf = ({ uid }: NamedCaliper): number =>
    synced.findIndex((each) => each.uid === uid) + 1 || synced.length + 1;

  function syncToHost(): void {
    const [{ calipers, ultrasound }, uids] = [store.getState(), series.uids()];
    const annotations = new Map(readCalipers(host).map((each) => [each.uid, each]));
    for (const old of synced) {
      if (calipers.includes(old)) continue;
      discardCaliper(host, old.uid);
      annotations.delete(old.uid);
    }
    synced = calipers.filter((caliper) => {
      const role = caliper.image === 'fixed' ? 'fixed' : 'volume';
      const [annotation, seriesUid] = [annotations.get(caliper.uid), uids[role]];
      const isInPlace =
        annotation && (!annotation.seriesUid || Object.values(uids).includes(annotation.seriesUid));
      const toWorld = role === 'fixed' ? IDENTITY : ultrasound?.referenceToWorld;
      if (isInPlace || !seriesUid || !toWorld) return annotation !== undefined;
      const geometry = withPlane(moveCaliper(caliper, toWorld));
      const target = { seriesUid, frameOfReferenceUid: series.frameUids[role] };
      const { uid, tool, name: label } = caliper;
      if (annotation) moveCaliperTo(host, uid, geometry, target);
      else addCaliper(host, { uid, tool, label, ...geometry }, target);
      return true;
    });
  }

  onAnnotations(host, syncFromHost);
  watch(
    context,
    ({ calipers, display }) => [calipers, display.viewportsReady],
    ({ calipers, display }) =>
      display.viewportsReady && !shallowEqual(calipers, synced) && syncToHost(),
  );
  return syncToHost;
}
