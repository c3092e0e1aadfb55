// From structures to what files hold.
import { InputError } from '../common/errors';
import type { Derivation, VolumeImages, WrittenSeries } from '../formats/dicom/derived';
import { writeStructureSet } from '../formats/dicom/writeStructureSet';
import type { Caliper } from '../formats/values/report';
import type { Structure } from '../formats/values/structure';
import type { MeasurementRow } from '../formats/tables/measurementTable';
import { allocateVoxels, type Grid, type Volume } from '../geometry/grid';
import { boxAround, resampleMask } from '../image/resample';
import { APPROXIMATE_VOLUME } from '../sweep/doubts';
import { valuesOf } from './calipers';
import { contoursOn } from './contours';
import { figuresOf, type Finding } from './finding';
import { shapeOf } from './metrics';
import { caliperName } from './reportText';

/** A volume in which each structure's voxels hold its number, from 1. */
export function labelVolume(structures: readonly Structure[], grid: Grid): Volume {
  const labels = { grid, voxels: allocateVoxels(grid) };
  structures.forEach(({ mask }, index) => paintMask(labels, resampleMask(mask, grid), index + 1));
  return labels;
}

/** `mask` must be a box of the volume's lattice. */
function paintMask({ grid, voxels }: Volume, mask: Volume | undefined, label: number): void {
  if (!mask) return;
  const { first, size } = boxAround(mask.grid, grid);
  for (let z = 0, at = 0; z < size[2]; z++) {
    for (let y = 0; y < size[1]; y++) {
      const row = first[0] + grid.size[0] * (first[1] + y + grid.size[1] * (first[2] + z));
      for (let x = 0; x < size[0]; x++, at++) if (mask.voxels[at]) voxels[row + x] = label;
    }
  }
}

export function rowsOf(finding: Finding): MeasurementRow[] {
  const { name, side, site, note, method, warnings, metrics } = finding;
  const lesion = { name, side, site, note, method, warnings };
  return [
    ...figuresOf(finding).map(({ name: quantity, value, unit, change }) => ({
      ...{ ...lesion, quantity, value, unit },
      earlierDate: change?.from.date,
      isMeasurable: change?.isMeasurable,
    })),
    { ...lesion, quantity: 'volume by 20 discs', value: metrics.discVolumeMl, unit: 'ml' },
  ];
}

export const caliperRows = (caliper: Caliper): MeasurementRow[] =>
  valuesOf(caliper).map((value) => ({
    ...value,
    name: caliperName(caliper),
    method: 'Caliper',
    warnings: caliper.isApproximate ? [APPROXIMATE_VOLUME] : undefined,
  }));

/** The structures must lie in the coordinates of `images`. */
export function structureSetOn(
  structures: readonly Structure[],
  images: VolumeImages,
  derivation: Derivation,
): WrittenSeries & { warnings: string[] } {
  const warnings: string[] = [];
  const contoured = structures.map((structure) => {
    const { surface, metrics } = shapeOf(structure.mask);
    const { contours, isCut } = contoursOn(
      surface,
      images.grid,
      images.slices?.map(({ gridZ }, z) => gridZ ?? z),
    );
    if (contours.length === 0) {
      throw new InputError(
        `${structure.name} meets none of the slices, so it has no contour. Check the alignment.`,
      );
    }
    const cut = isCut
      ? [`${structure.name} reaches beyond the slices, so its contours may be incomplete.`]
      : [];
    warnings.push(...cut);
    return {
      ...structure,
      warnings: [...structure.warnings, ...cut],
      contours,
      volumeMl: metrics.volumeMl,
    };
  });
  return { ...writeStructureSet(contoured, images, derivation), warnings };
}
