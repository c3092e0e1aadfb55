// A grid as DICOM describes it: parallel slices, counted along their normal.
import { InputError } from '../../common/errors';
import { column, compose, fromColumns, translation } from '../../geometry/affine';
import { signedVoxelMm3, spacingMmOf, type Grid, type Volume } from '../../geometry/grid';
import { dot, normalize } from '../../geometry/vector';
import { attributes, type Dataset } from './dataset';
import { tagOf } from './dictionary';
import { nearestPlane, type Plane } from './plane';

const RIGHT_ANGLE_TOLERANCE = 1e-4;
const MAX_PIXELS_PER_SIDE = 0xffff;

function slicePlane({ size, indexToWorld }: Grid, slice: number): Plane {
  return nearestPlane(compose(indexToWorld, translation([0, 0, slice])), size[0], size[1]);
}

export function imagePlaneModule(grid: Grid, slice: number): Dataset {
  const { position, cosines, spacingMm } = slicePlane(grid, slice);
  return attributes({
    ImagePositionPatient: position,
    ImageOrientationPatient: cosines,
    PixelSpacing: spacingMm,
    SliceThickness: spacingMmOf(grid)[2],
  });
}

/** The functional groups that all slices share. */
export function sharedPlaneGroups(grid: Grid): Dataset {
  const { cosines, spacingMm } = slicePlane(grid, 0);
  const stepMm = spacingMmOf(grid)[2];
  return attributes({
    PixelMeasuresSequence: attributes({
      PixelSpacing: spacingMm,
      SliceThickness: stepMm,
      SpacingBetweenSlices: stepMm,
    }),
    PlaneOrientationSequence: attributes({ ImageOrientationPatient: cosines }),
  });
}

export const positionGroup = (grid: Grid, slice: number): Dataset =>
  attributes({
    PlanePositionSequence: attributes({ ImagePositionPatient: slicePlane(grid, slice).position }),
  });

/** The Multi-frame Dimension module, from each dimension's attribute and its functional group. */
export function dimensionModule(
  uid: string,
  dimensions: readonly (readonly [string, string])[],
): Dataset {
  return attributes({
    DimensionOrganizationSequence: attributes({ DimensionOrganizationUID: uid }),
    DimensionIndexSequence: dimensions.map(([index, group]) =>
      attributes({
        DimensionOrganizationUID: uid,
        DimensionIndexPointer: tagOf(index),
        FunctionalGroupPointer: tagOf(group),
      }),
    ),
  });
}

export function checkStackable({ size, indexToWorld }: Grid): void {
  const [x, y, z] = [0, 1, 2].map((axis) => normalize(column(indexToWorld, axis)));
  if (
    [dot(x, y), dot(x, z), dot(y, z)].some((cosine) => Math.abs(cosine) > RIGHT_ANGLE_TOLERANCE)
  ) {
    throw new InputError(
      "This grid's axes are not at right angles, which DICOM cannot hold. Write NRRD or MetaImage.",
    );
  }
  if (Math.max(size[0], size[1]) > MAX_PIXELS_PER_SIDE) {
    throw new InputError(
      `DICOM holds ${MAX_PIXELS_PER_SIDE} pixels a side at most. Use a coarser spacing.`,
    );
  }
}

/** The same voxels in the same places, with the slices reversed if they ran against their normal. */
export function alongNormal(volume: Volume): Volume {
  const { size, indexToWorld } = volume.grid;
  checkStackable(volume.grid);
  if (signedVoxelMm3(volume.grid) > 0) return volume;
  const voxels = new Uint8Array(volume.voxels.length);
  for (let z = 0; z < size[2]; z++)
    voxels.set(pixelsOf(volume, size[2] - 1 - z), z * size[0] * size[1]);
  const reversal = fromColumns([1, 0, 0], [0, 1, 0], [0, 0, -1], [0, 0, size[2] - 1]);
  return { grid: { size, indexToWorld: compose(indexToWorld, reversal) }, voxels };
}

export function pixelsOf({ grid: { size }, voxels }: Volume, slice: number): Uint8Array {
  return voxels.subarray(slice * size[0] * size[1], (slice + 1) * size[0] * size[1]);
}
