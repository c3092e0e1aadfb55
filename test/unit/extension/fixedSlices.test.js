import { fixedSlices } from '../../../extension/viewports/fixedSlices';
import { column } from '../../../src/geometry/affine';
import { axisAlignedGrid } from '../../../src/geometry/grid';

jest.mock('../../../extension/host/graphics', () => ({
  displayLimits: () => ({ maxTextureSize: 4 }),
}));

test('a CT with more slices than a texture is thinned, each slice in its own place', () => {
  const grid = axisAlignedGrid([1, 1, 7], [0, 0, 0], [1, 1, 5]);
  const slices = fixedSlices({
    modality: 'CT',
    grid,
    voxels: Int16Array.of(0, 5, 10, 15, 20, 25, 30),
  });
  expect(slices.map((slice) => slice.pixels()[0])).toEqual([0, 10, 20, 30]);
  expect(slices.map((slice) => column(slice.imageToWorld, 3)[2])).toEqual([0, 10, 20, 30]);
});
