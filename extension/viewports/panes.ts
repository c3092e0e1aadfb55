import { STATUS_UID } from '../host/filesSource';
import type { Pane } from '../host/layout';
import { BESIDE_VIEWS, FIXED_VIEWS, ORIENTATIONS, TOOL_GROUPS, VIEWS } from '../ids';
import type { FourthView, Layout } from '../state/display';
import type { SeriesUids } from './series';

const volumePane = (
  viewportId: string,
  uid: string,
  toolGroupId: string,
  orientation: string,
): Pane => ({
  viewportId,
  displaySetUids: [uid],
  options: { viewportType: 'volume', toolGroupId, orientation },
});

const stackPane = (viewportId: string, uid: string): Pane => ({
  viewportId,
  displaySetUids: [uid],
  options: {
    viewportType: 'stack',
    toolGroupId: TOOL_GROUPS.single,
    initialImageOptions: { preset: 'middle' },
  },
});

const fixedPanes = (ids: readonly string[], uid: string, toolGroupId: string): Pane[] =>
  ids.map((id, n) => volumePane(id, uid, toolGroupId, ORIENTATIONS[n]));

function fourthPanes({ volume, flow, frames }: SeriesUids, fourth: FourthView): Pane[] {
  if (typeof fourth === 'object') return [stackPane(VIEWS.series, fourth.uid)];
  if (!volume || fourth === 'none') return [];
  if (fourth === 'frames') return frames ? [stackPane(VIEWS.frames, frames)] : [];
  if (fourth === 'reslice')
    return [volumePane(VIEWS.reslice, volume, TOOL_GROUPS.reslice, 'sagittal')];
  const options = { toolGroupId: TOOL_GROUPS.rendering, orientation: 'coronal' };
  const displaySetUids = flow ? [volume, flow] : [volume];
  return [
    {
      viewportId: VIEWS.rendering,
      displaySetUids,
      options: { ...options, viewportType: 'volume3d' },
    },
  ];
}

/** Three, four or six with a volume; before that the status, with any other series beside it. */
export function choosePanes(uids: SeriesUids, layout: Layout, fourthView: FourthView): Pane[] {
  const { volume, fixed } = uids;
  const fourth = fourthPanes(uids, fourthView);
  if (!volume) return [{ viewportId: VIEWS.status, displaySetUids: [STATUS_UID] }, ...fourth];
  // With the sweep upright, the host's standard planes are the sweep's own.
  const usPlanes = [
    volumePane(VIEWS.across, volume, TOOL_GROUPS.planes, 'coronal'),
    volumePane(VIEWS.along, volume, TOOL_GROUPS.planes, 'sagittal'),
    volumePane(VIEWS.skin, volume, TOOL_GROUPS.planes, 'axial'),
  ];
  if (!fixed || layout === 'ultrasound') return [...usPlanes, ...fourth];
  const fixedPlanes = fixedPanes(FIXED_VIEWS, fixed, TOOL_GROUPS.fixed);
  if (layout === 'fused') return [...fixedPlanes, ...fourth];
  const above = layout === 'apart' ? usPlanes : fixedPanes(BESIDE_VIEWS, fixed, TOOL_GROUPS.beside);
  return [...above, ...fixedPlanes];
}
