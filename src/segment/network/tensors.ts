// Polar images of several channels in a kernel's memory, and the linear operations on them.
import { aligned } from '../../kernels/instantiate';
import { createMatrixKernel, type MatrixExports } from '../../kernels/matrix';

/**
 * A row for each angle, a cell for each radius, and a float for each channel. Each row ends in a cell
 * of zeros, and the first and last rows are repeated beyond the other end, so that a convolution
 * needs no bounds.
 */
export interface Tensor {
  readonly angles: number;
  readonly radii: number;
  readonly channels: number;
  /** The floats from one row to the next. */
  readonly stride: number;
  /** The rows proper, without the repeated ones. */
  readonly values: Float32Array;
}

export interface Workspace extends MatrixExports {
  floats(count: number): Float32Array;
}

/** Reserved at once, since growing would detach the views. Untouched pages cost nothing. */
const WORKSPACE_BYTES = 2 ** 23;

export function createWorkspace(): Workspace {
  const kernel = createMatrixKernel();
  let end = kernel.heapStart;
  const memory = kernel.memoryUpTo(end + WORKSPACE_BYTES);
  return {
    ...kernel.exports,
    floats(count) {
      const values = new Float32Array(memory, end, count);
      end = aligned(end + values.byteLength);
      return values;
    },
  };
}

export function createTensor(
  space: Workspace,
  { angles, radii, channels }: Pick<Tensor, 'angles' | 'radii' | 'channels'>,
): Tensor {
  const stride = (radii + 1) * channels;
  const margin = stride + channels;
  const values = space.floats(angles * stride + 2 * margin).subarray(margin, -margin);
  return { angles, radii, channels, stride, values };
}

/** The address of a cell, which may lie just outside the rows proper. */
export const addressOf = ({ values, stride, channels }: Tensor, angle = 0, radius = 0): number =>
  values.byteOffset + 4 * (angle * stride + radius * channels);

/** Restores the zeros and the repeated rows, after the values have changed. */
export function pad(tensor: Tensor): void {
  const { angles, channels, stride, values } = tensor;
  for (let end = stride; end <= values.length; end += stride) values.fill(0, end - channels, end);
  const padded = new Float32Array(values.buffer, addressOf(tensor, -1), (angles + 2) * stride);
  padded.copyWithin(0, angles * stride, (angles + 1) * stride);
  padded.copyWithin((angles + 1) * stride, stride, 2 * stride);
}

/** Adds a 3 x 3 convolution. The weights run by angle, radius, input channel and output channel. */
export function addConvolution(
  space: Workspace,
  to: Tensor,
  from: Tensor,
  weights: Float32Array,
): void {
  const terms = 3 * from.channels;
  for (let row = 0; row < 3; row++) {
    space.multiplyAdd(
      addressOf(from, row - 1, -1),
      4 * from.channels,
      4,
      weights.byteOffset + 4 * row * terms * to.channels,
      addressOf(to),
      to.angles * (to.radii + 1),
      terms,
      to.channels,
    );
  }
}

/** Adds a tensor of the same size, or of half or twice the size. Four fine cells meet each coarse one. */
export function addResized(space: Workspace, to: Tensor, from: Tensor, factor: number): void {
  const { channels } = to;
  if (to.angles === from.angles)
    return space.addRuns(addressOf(to), 0, addressOf(from), 0, 1, to.values.length, factor);
  const [toFine, fromFine] = to.angles > from.angles ? [1, 0] : [0, 1];
  const coarse = toFine ? from : to;
  for (let angle = 0; angle < 2 * coarse.angles; angle++) {
    for (let radius = 0; radius < 2; radius++) {
      space.addRuns(
        addressOf(to, angle >> fromFine, radius * toFine),
        (4 * channels) << toFine,
        addressOf(from, angle >> toFine, radius * fromFine),
        (4 * channels) << fromFine,
        coarse.radii,
        channels,
        factor,
      );
    }
  }
}

/** Adds the mean of all rows to each, which lets one side of a lesion inform the others. */
export function addMeanRow(space: Workspace, to: Tensor, from: Tensor): void {
  const { angles, stride } = to;
  for (let angle = 0; angle < angles; angle++)
    space.addRuns(addressOf(to, angle), 0, addressOf(from), 4 * stride, angles, stride, 1 / angles);
}
