import type { Pane } from '../host/layout';
import { BESIDE_VIEWS, CT_ORIENTATIONS, CT_VIEWS, TOOL_GROUPS, VIEWS } from '../ids';
import type { FourthView, Layout } from '../session/session';
import type { OwnUids } from './ownSeries';

export const STATUS_UID = 'freehand-us-status';

const volumePane = (
  viewId: string,
  uid: string,
  toolGroupId: string,
  orientation: string,
): Pane => ({
  viewId,
  displaySetUids: [uid],
  options: {
    viewportType: 'volume',
    toolGroupId,
    orientation,
    syncGroups: [{ type: 'voi', id: 'us-window', source: true, target: true }],
  },
});

const stackPane = (viewId: string, uid: string): Pane => ({
  viewId,
  displaySetUids: [uid],
  options: {
    viewportType: 'stack',
    toolGroupId: TOOL_GROUPS.single,
    initialImageOptions: { preset: 'middle' },
  },
});

const ctPanes = (viewIds: readonly string[], uid: string, toolGroupId: string): Pane[] =>
  viewIds.map((viewId, n) => ({
    viewId,
    displaySetUids: [uid],
    options: { viewportType: 'volume', toolGroupId, orientation: CT_ORIENTATIONS[n] },
  }));

/** Four or six with a volume; before that the status, with any other series beside it. */
export function choosePanes(
  { volume, frames, ct }: OwnUids,
  layout: Layout,
  fourth: FourthView,
): Pane[] {
  const other = typeof fourth === 'object' ? [stackPane(VIEWS.series, fourth.uid)] : [];
  if (!volume || !frames) return [{ viewId: VIEWS.status, displaySetUids: [STATUS_UID] }, ...other];
  const own =
    fourth === 'reslice'
      ? volumePane(VIEWS.reslice, volume, TOOL_GROUPS.reslice, 'sagittal')
      : stackPane(VIEWS.frames, frames);
  // With the sweep upright, the host's standard planes are the sweep's own.
  const usPlanes = [
    volumePane(VIEWS.across, volume, TOOL_GROUPS.planes, 'coronal'),
    volumePane(VIEWS.along, volume, TOOL_GROUPS.planes, 'sagittal'),
    volumePane(VIEWS.skin, volume, TOOL_GROUPS.planes, 'axial'),
  ];
  if (!ct || layout === 'ultrasound') return [...usPlanes, other[0] ?? own];
  const ctPlanes = ctPanes(CT_VIEWS, ct, TOOL_GROUPS.ct);
  if (layout === 'fused') return [...ctPlanes, other[0] ?? own];
  const above = layout === 'apart' ? usPlanes : ctPanes(BESIDE_VIEWS, ct, TOOL_GROUPS.beside);
  return [...above, ...ctPlanes];
}
