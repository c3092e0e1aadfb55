// From structures to what files hold.
import { InputError } from '../common/errors';
import type { Derivation, VolumeImages, WrittenSeries } from '../formats/dicom/derived';
import {
  writeStructureSet,
  type SetOptions,
  type SignedStructure,
} from '../formats/dicom/writeStructureSet';
import type { Caliper } from '../formats/values/report';
import type { Structure } from '../formats/values/structure';
import type { MeasurementRow } from '../formats/tables/measurementTable';
import type { Grid, Volume } from '../geometry/grid';
import { paintLabels } from '../image/onGrid';
import { APPROXIMATE_VOLUME } from '../sweep/doubts';
import { valuesOf } from './calipers';
import { contoursOn } from './contours';
import { figuresOf, type Finding } from './finding';
import { shapeOf } from './metrics';
import { caliperName } from './reportText';

/** A volume in which each structure's voxels hold its number, from 1. A margin does not cover what it surrounds. */
export function labelVolume(structures: readonly Structure[], grid: Grid): Volume {
  const masks = structures.map(({ mask, marginOf }, index) => ({
    mask,
    label: index + 1,
    marginMm: marginOf?.marginMm ?? 0,
  }));
  return paintLabels(
    masks.sort((a, b) => b.marginMm - a.marginMm),
    grid,
  );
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
  structures: readonly SignedStructure[],
  images: VolumeImages,
  derivation: Derivation,
  options?: SetOptions,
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
  const written = writeStructureSet(contoured, images, derivation, options);
  return { ...written, warnings: [...warnings, ...written.warnings] };
}
