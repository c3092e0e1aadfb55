import { InputError } from '../common/errors';
import type { Derivation, WrittenSeries } from '../formats/dicom/derived';
import { writeReport, type ReportContent } from '../formats/dicom/writeReport';
import { CALIPER_POINTS, type Caliper } from '../formats/values/report';
import { invert, transformPoint } from '../geometry/affine';
import { moveSurface, sectionAt, type Surface } from '../geometry/surface';
import { withKeyholes } from '../geometry/loops';
import type { Vec3 } from '../geometry/vector';
import { valuesOf } from './calipers';
import { changesIn, figuresOf, type Finding } from './finding';
import { describeChange } from './findingText';
import { shapeOf } from './metrics';

export interface ReportRequest extends Omit<ReportContent, 'structures' | 'calipers'> {
  readonly structures: readonly Omit<Finding, 'metrics'>[];
  readonly calipers: readonly Caliper[];
}

/** This many contours reproduce the volume to within a percent. */
const SECTIONS = 32;

function axialContours(surface: Surface): Vec3[][] {
  const heights = surface.points.filter((_, at) => at % 3 === 2).sort();
  // In whole hundredths, so that the steps stay even when they are read back.
  const stepMm = Math.ceil((100 * (heights[heights.length - 1] - heights[0])) / SECTIONS) / 100;
  const firstMm = Number((heights[0] + stepMm / 2).toFixed(2));
  return Array.from({ length: SECTIONS }, (_, n) => firstMm + n * stepMm).flatMap((z) =>
    withKeyholes(sectionAt(surface, z)).map((loop) => loop.map(([x, y]): Vec3 => [x, y, z])),
  );
}

/** Enough for a border on screen. */
const SECTION_POINTS = 100;

function middleSection(
  surface: Surface,
  centreMm: Vec3,
  { grid, slices }: ReportContent['images'],
): ReportContent['structures'][number]['section'] {
  // Uneven slices were resampled, so their pixels are not the grid's.
  if (!grid || !slices || slices.some(({ gridZ }) => gridZ !== undefined)) return undefined;
  const toIndex = invert(grid.indexToWorld);
  const z = Math.round(transformPoint(toIndex, centreMm)[2]);
  const [loop] = sectionAt(moveSurface(surface, toIndex), z).sort((a, b) => b.length - a.length);
  if (!loop || !slices[z]) return undefined;
  const every = Math.ceil(loop.length / SECTION_POINTS);
  return { slice: slices[z], pixels: [...loop.filter((_, n) => n % every === 0), loop[0]] };
}

/** Measures each mask and caliper where it now lies, and writes the DICOM report. */
export function measurementReport(request: ReportRequest, derivation: Derivation): WrittenSeries {
  const structures = request.structures.map((structure) => {
    const { surface, metrics } = shapeOf(structure.mask);
    const finding = { ...structure, metrics };
    return {
      ...structure,
      figures: figuresOf(finding),
      longestEndsMm: metrics.longestEndsMm,
      section: middleSection(surface, metrics.centreMm, request.images),
      changes: changesIn(finding).map(describeChange).join(' '),
      contoursMm: request.segmentation ? [] : axialContours(surface),
    };
  });
  const calipers = request.calipers.map((caliper) => {
    const { tool, pointsMm } = caliper;
    if (pointsMm.length !== CALIPER_POINTS[tool] || !pointsMm.flat().every(Number.isFinite))
      throw new InputError('A measurement is unfinished. Finish or delete it, and save again.');
    return { ...caliper, values: valuesOf(caliper) };
  });
  return writeReport({ ...request, structures, calipers }, derivation);
}
