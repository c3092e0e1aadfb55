// Calipers, as Cornerstone's annotations and OHIF's measurement service hold them.
import type { Types } from '@cornerstonejs/tools';
import type { Vec3 } from '../../src/geometry/vector';
import { CALIPER_TOOLS, TOOL_GROUPS } from '../ids';
import { locateImage } from './computedImages';
import { volumeIdOf } from './computedSeries';
import { onCornerstoneEvent, subscribe, type Host } from './host';

/** In the world coordinates of the series that it lies on. */
export interface CaliperGeometry {
  readonly pointsMm: readonly Vec3[];
  readonly viewPlaneNormal: Vec3;
  readonly viewUp: Vec3;
}

export interface HostCaliper extends CaliperGeometry {
  readonly uid: string;
  readonly tool: (typeof CALIPER_TOOLS)[number];
  readonly label: string;
  /** One of our computed series. Undefined on a series of the host's own. */
  readonly seriesUid?: string;
  readonly imageIndex?: number;
  /** The value as the measurement service states it. */
  readonly text: string;
  /** Whether that is in millimetres, and not in pixels. */
  readonly isCalibrated: boolean;
}

/** One of our computed volumes. */
export interface CaliperTarget {
  readonly seriesUid: string;
  readonly frameOfReferenceUid: string;
}

export const annotationsOf = ({ tools }: Host, toolNames: readonly string[]): Types.Annotation[] =>
  tools.annotation.state
    .getAllAnnotations()
    .filter(({ metadata }) => toolNames.includes(metadata?.toolName ?? ''));

const toVec3 = (point: ArrayLike<number> = [0, 0, 0]): Vec3 => [point[0], point[1], point[2]];

/** Cornerstone adds to a unit how it was calibrated, as in "mm US Region". */
function isInMillimetres(stats: unknown): boolean {
  const { unit, areaUnit } = stats as { unit?: string; areaUnit?: string };
  return /^mm/.test(areaUnit ?? unit ?? '');
}

export function readCalipers(host: Host): HostCaliper[] {
  return annotationsOf(host, CALIPER_TOOLS).map(({ annotationUID: uid = '', metadata, data }) => {
    const measurement = host.services.measurementService.getMeasurement(uid);
    const image = locateImage(metadata?.referencedImageId ?? '');
    const volumeUid = metadata?.volumeId?.replace(volumeIdOf(''), '');
    return {
      uid,
      tool: metadata?.toolName as HostCaliper['tool'],
      label: data.label ?? '',
      pointsMm: data.handles?.points?.map(toVec3) ?? [],
      viewPlaneNormal: toVec3(metadata?.viewPlaneNormal),
      viewUp: toVec3(metadata?.viewUp),
      seriesUid: volumeUid ?? image?.seriesUid,
      imageIndex: image?.index,
      text: measurement?.displayText?.primary?.join(', ') ?? '',
      isCalibrated: Object.values(data.cachedStats ?? {}).some(isInMillimetres),
    };
  });
}

/** Listens for any annotation being made, changed, named or removed. */
export function onAnnotations(host: Host, listener: () => void): void {
  const { Events } = host.tools.Enums;
  // The host announces a removal before it has happened.
  const notifyLater = (): void => queueMicrotask(() => host.closed.aborted || listener());
  for (const kind of ['ADDED', 'COMPLETED', 'MODIFIED', 'REMOVED'] as const)
    onCornerstoneEvent(host, Events[`ANNOTATION_${kind}`], notifyLater);
  subscribe(host.services.measurementService, 'MEASUREMENT_UPDATED', notifyLater, host.closed);
}

function attachToVolume(
  annotation: Types.Annotation,
  { pointsMm, viewPlaneNormal, viewUp }: CaliperGeometry,
  { seriesUid, frameOfReferenceUid }: CaliperTarget,
): Types.Annotation {
  annotation.metadata = {
    toolName: annotation.metadata?.toolName ?? '',
    FrameOfReferenceUID: frameOfReferenceUid,
    volumeId: volumeIdOf(seriesUid),
    viewPlaneNormal: [...viewPlaneNormal],
    viewUp: [...viewUp],
    cameraFocalPoint: [...pointsMm[0]],
  };
  const points = pointsMm.map((point): [number, number, number] => [...point]);
  annotation.data.handles = { ...annotation.data.handles, points };
  annotation.data.cachedStats = {};
  annotation.invalidated = true;
  return annotation;
}

const renderAll = ({ core }: Host): void =>
  core.getRenderingEngines()?.forEach((engine) => engine.render());

/**
 * Moves an annotation to another series, since it breaks when its own is removed. The object is
 * reused because the undo history refers to it.
 */
export function moveCaliperTo(
  { tools }: Host,
  uid: string,
  geometry: CaliperGeometry,
  target: CaliperTarget,
): void {
  const annotation = tools.annotation.state.getAnnotation(uid);
  if (!annotation) return;
  const manager = tools.annotation.state.getAnnotationManager();
  manager.removeAnnotation(uid);
  manager.addAnnotation(attachToVolume(annotation, geometry, target), target.frameOfReferenceUid);
}

export function addCaliper(
  host: Host,
  caliper: Pick<HostCaliper, 'uid' | 'tool' | 'label'> & CaliperGeometry,
  target: CaliperTarget,
): void {
  const { uid, tool, label } = caliper;
  const textBox = { hasMoved: false, worldPosition: [0, 0, 0] as [number, number, number] };
  const annotation: Types.Annotation = {
    annotationUID: uid,
    isVisible: true,
    isLocked: false,
    metadata: { toolName: tool },
    data: { label, text: label, handles: { activeHandleIndex: null, arrowFirst: true, textBox } },
  };
  const { state } = host.tools.annotation;
  state.addAnnotation(attachToVolume(annotation, caliper, target), target.frameOfReferenceUid);
  renderAll(host);
}

type TextLines = (data: Types.Annotation['data'], targetId: string) => string[] | undefined;

/** Draws each caliper's name above its value, and any remark below it. */
export function labelCalipers(host: Host, remarkOn: (uid: string) => string | undefined): void {
  for (const id of Object.values(TOOL_GROUPS)) {
    const group = host.tools.ToolGroupManager.getToolGroup(id);
    for (const name of CALIPER_TOOLS.filter((each) => group?.hasTool(each))) {
      const stock: TextLines | undefined = group?.getToolInstance(name).configuration.getTextLines;
      if (!stock) continue;
      const getTextLines: TextLines = (data, targetId) => {
        const values = stock(data, targetId)?.filter((line) => line !== data.label) ?? [];
        const uid = annotationsOf(host, [name]).find((each) => each.data === data)?.annotationUID;
        return [data.label, ...values, uid && remarkOn(uid)].flatMap((line) => line || []);
      };
      group?.setToolConfiguration(name, { getTextLines });
    }
  }
}

export function renameCaliper(host: Host, uid: string, label: string): void {
  const { measurementService } = host.services;
  const annotation = host.tools.annotation.state.getAnnotation(uid);
  if (annotation) annotation.data.label = label;
  const measurement = measurementService.getMeasurement(uid);
  if (measurement) measurementService.update(uid, { ...measurement, label }, true);
  renderAll(host);
}

/** Can be undone, unlike `discardCaliper`. */
export const deleteCaliper = (host: Host, uid: string): void =>
  void host.runCommand('removeMeasurement', { uid });

export function discardCaliper(host: Host, uid: string): void {
  host.tools.annotation.state.removeAnnotation(uid);
  renderAll(host);
}

export function selectCaliper({ tools }: Host, uid: string): void {
  tools.annotation.selection.setAnnotationSelected(uid, true);
}
