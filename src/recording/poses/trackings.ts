// Poses that come apart from their images.
import { InputError } from '../../common/errors';
import { isRigid } from '../../geometry/rigid';
import { resampleStream } from '../../sweep/poseStream';
import type { Tracking } from '../../formats/values/imageSeries';
import type { PlusConfig } from '../../formats/plus/config';
import type { Link } from '../../formats/plus/transformGraph';
import type { ReadOptions } from '../../formats/values/readOptions';
import { readPoseTable } from '../../formats/tables/poseTable';

/** A table's poses are the probe's, unless they hold a pixel size: then they are the image's. */
export function tableTracking(
  name: string,
  bytes: Uint8Array,
  options: ReadOptions,
  config?: PlusConfig,
): Tracking {
  const { poses, referencePoses, ...rest } = readPoseTable(bytes, options);
  const first = poses.find(Boolean);
  const hasScale =
    first && !isRigid(first) && Math.abs(Math.hypot(...first.slice(0, 3)) - 1) > 0.02;
  const to = referencePoses || config?.referenceFrame === 'Tracker' ? 'Tracker' : 'Reference';
  const links: Link[] = [{ from: hasScale ? 'Image' : 'Probe', to, at: (row) => poses[row] }];
  if (referencePoses) links.push({ from: 'Reference', to, at: (row) => referencePoses[row] });
  return { name, links, count: poses.length, hasChosenTools: true, ...rest };
}

/** 3D Slicer saves each tool's poses in a file of its own. They are joined on the longest's clock. */
export function joinTrackings(trackings: readonly Tracking[]): Tracking {
  const [main, ...others] = trackings.toSorted((a, b) => b.count - a.count);
  const names = trackings.flatMap(({ links }) => links.map(({ from, to }) => `${from} ${to}`));
  if (others.length === 0) return main;
  const { timesS } = main;
  if (!timesS || new Set(names).size < names.length || others.some((other) => !other.timesS)) {
    throw new InputError(
      `There are several pose tables or tracker streams (${trackings.map(({ name }) => name).join(', ')}). Give only one.`,
    );
  }
  const resampled = others.flatMap((other) =>
    other.links.map((link): Link => {
      const recorded = Array.from({ length: other.count }, (_, sample) => link.at?.(sample));
      if (other.count === 1) return { from: link.from, to: link.to, at: () => recorded[0] };
      const poses = resampleStream({ timesS: other.timesS ?? [], poses: recorded }, timesS);
      return { ...link, at: (sample) => poses[sample] };
    }),
  );
  const isFromSlicer = trackings.some((each) => each.isFromSlicer);
  return { ...main, links: [...main.links, ...resampled], isFromSlicer };
}
