// The host's brush bounds its ball by two opposite corners. Where the view is oblique to the voxels,
// as ours nearly always are, that box cuts most of the ball away.
import { clamp } from '../../src/common/statistics';
import { distance, type Vec3 } from '../../src/geometry/vector';
import type { Host } from './host';

interface Stroke {
  readonly segmentationId: string;
  /** On the rim of the brush, the first two opposite each other. */
  readonly points: readonly Vec3[];
  readonly centerWorld: Vec3;
  readonly strokePointsWorld?: readonly Vec3[];
  readonly segmentationImageData: {
    getDimensions(): Vec3;
    getSpacing(): Vec3;
    worldToIndex(point: Vec3): Vec3;
  };
  readonly segmentationVoxelManager: { getArrayOfModifiedSlices(): number[] };
  readonly brushStrategy: { readonly _fill: readonly ((stroke: Stroke) => void)[] };
  isInObjectBoundsIJK: number[][];
}

type Strategy = (...given: unknown[]) => Stroke | undefined;

function boundsOf({
  points,
  centerWorld,
  strokePointsWorld = [],
  segmentationImageData: image,
}: Stroke): number[][] {
  const centres = [centerWorld, ...strokePointsWorld].map((point) => [
    ...image.worldToIndex(point),
  ]);
  return image.getDimensions().map((count, axis) => {
    const reach = distance(points[0], points[1]) / 2 / image.getSpacing()[axis];
    const along = centres.map((centre) => centre[axis]);
    return [Math.floor(Math.min(...along) - reach), Math.ceil(Math.max(...along) + reach)].map(
      (index) => clamp(index, 0, count - 1),
    );
  });
}

/** Makes a brush fill again after each stroke, within bounds that hold all of it. */
export function paintWholeBall(
  { tools }: Host,
  brush: { configuration: { activeStrategy: string; strategies: Record<string, Strategy> } },
): void {
  const { activeStrategy, strategies } = brush.configuration;
  const stock = strategies[activeStrategy];
  const whole: Strategy = (...given) => {
    const stroke = stock(...given);
    if (!stroke) return undefined;
    stroke.isInObjectBoundsIJK = boundsOf(stroke);
    for (const fill of stroke.brushStrategy._fill) fill(stroke);
    const slices = stroke.segmentationVoxelManager.getArrayOfModifiedSlices();
    tools.segmentation.triggerSegmentationEvents.triggerSegmentationDataModified(
      stroke.segmentationId,
      slices,
    );
    return stroke;
  };
  brush.configuration.strategies = { ...strategies, [activeStrategy]: Object.assign(whole, stock) };
}
