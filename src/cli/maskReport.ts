import { InputError } from '../common/errors';
import type { Recording } from '../recording/readRecordings';
import { axisAlignedGrid } from '../geometry/grid';
import { writeWhole } from '../runtime/writeWhole';
import { MASK_SOURCES, previewMask } from '../sweep/mask';
import { checkOutputs } from './outputs';
import { writePng } from '../formats/pictures/writePng';

/** With the flags that draw it, for the user to correct. */
export function describeMask({ maskSource, maskShape = {} }: Recording): string {
  const { rectangle: box, fan, cutOuts = [] } = maskShape;
  const details = [
    box && `--clip=${[box.left, box.top, box.right, box.bottom]}`,
    fan && `--fan=${[fan.apex, fan.anglesDeg, fan.radii]}`,
    cutOuts.length > 0 && `(${cutOuts.length} marks of text cut out)`,
  ];
  return [`Mask: ${MASK_SOURCES[maskSource]}`, ...details.filter(Boolean)].join(' ');
}

export async function writeMaskPicture(
  [{ sweep }, ...others]: readonly Recording[],
  path: string,
  inputs: readonly string[],
): Promise<void> {
  if (others.length > 0 || !/\.png$/i.test(path)) {
    throw new InputError('Give --mask-picture one recording, and a name that ends in .png.');
  }
  checkOutputs([path], inputs);
  const grid = axisAlignedGrid([sweep.width, sweep.height, 1], [0, 0, 0], [1, 1, 1]);
  await writeWhole([{ path, parts: writePng({ grid, voxels: previewMask(sweep) }) }]);
}
