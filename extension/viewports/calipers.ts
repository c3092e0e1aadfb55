// Keeps the state's calipers and the host's annotations the same, in both directions.
import { shallowEqual } from '../../src/common/memo';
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
import { isApproximateCaliper } from '../../src/visit/doubts';
import { ULTRASOUND, type NamedCaliper } from '../../src/visit/visit';
import {
  addCaliper,
  discardCaliper,
  labelCalipers,
  moveCaliperTo,
  onAnnotations,
  readCalipers,
  type CaliperGeometry,
  type HostCaliper,
} from '../host/annotations';
import { t } from '../host/translation';
import { setCalipers } from '../state/actions/calipers';
import { shownOf } from '../state/derived';
import { watch } from '../state/session';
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
  a.stated?.text === b.stated?.text &&
  a.pointsMm.every((point, n) => distance(point, b.pointsMm[n]) < ROUNDING_MM);

/** Gives the function to call when our series have changed. */
export function linkCalipers(context: ViewportContext, series: OwnSeries): () => void {
  const { host, store } = context;
  /** Those of the state's calipers that the host has. */
  let synced: readonly NamedCaliper[] = [];

  function locate({
    seriesUid,
    imageIndex = 0,
  }: HostCaliper): [imageId: string, Affine | undefined] | undefined {
    const [{ ultrasound, fixed }, uids] = [store.getState(), series.uids()];
    if (!seriesUid) return undefined;
    if (seriesUid === uids.fixed) return fixed && [fixed.id, IDENTITY];
    if (!ultrasound) return undefined;
    if (seriesUid === uids.frames)
      return [ULTRASOUND, flatToReference(ultrasound.sweeps, imageIndex)];
    return [ULTRASOUND, invert(ultrasound.referenceToWorld)];
  }

  function fromHost(each: HostCaliper): NamedCaliper {
    const { uid, tool, label: name, pointsMm, viewPlaneNormal, viewUp, text, isCalibrated } = each;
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
      : { ...own, stated: { text, isCalibrated } };
    return old && isUnchanged(old, caliper) ? old : caliper;
  }

  function syncFromHost(): void {
    const state = store.getState();
    const shown = shownOf(state, state.calipers);
    if (!state.display.viewportsReady || !shallowEqual(shown, synced)) return;
    const now = readCalipers(host)
      .filter(({ tool, pointsMm }) => pointsMm.length === CALIPER_POINTS[tool])
      .map(fromHost)
      .sort((a, b) => orderOf(a) - orderOf(b));
    if (!shallowEqual(now, synced))
      setCalipers(context, [
        ...state.calipers.filter((each) => !shown.includes(each)),
        ...(synced = now),
      ]);
  }
  const orderOf = ({ uid }: NamedCaliper): number =>
    synced.findIndex((each) => each.uid === uid) + 1 || synced.length + 1;

  function syncToHost(): void {
    const [state, uids] = [store.getState(), series.uids()];
    const [calipers, { ultrasound }] = [shownOf(state, state.calipers), state];
    const annotations = new Map(readCalipers(host).map((each) => [each.uid, each]));
    for (const old of synced) {
      if (calipers.includes(old)) continue;
      discardCaliper(host, old.uid);
      annotations.delete(old.uid);
    }
    synced = calipers.filter((caliper) => {
      const role = caliper.image && caliper.image !== ULTRASOUND ? 'fixed' : 'volume';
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

  labelCalipers(host, (uid) => {
    const state = store.getState();
    const caliper = state.calipers.find((each) => each.uid === uid);
    return caliper && isApproximateCaliper(state, caliper) ? t('approximate') : undefined;
  });
  onAnnotations(host, syncFromHost);
  watch(
    context,
    ({ calipers, fixed, display }) => [calipers, fixed, display.viewportsReady],
    (state) =>
      state.display.viewportsReady &&
      !shallowEqual(shownOf(state, state.calipers), synced) &&
      syncToHost(),
  );
  return syncToHost;
}
