import { isShared, postable } from '../common/sharedMemory';

/** A task's input with frames that are cheap to post, and the buffers to transfer. */
export function withTransferableFrames<Input extends { readonly frames: readonly Uint8Array[] }>(
  input: Input,
): [Input, ArrayBuffer[]] {
  const frames = input.frames.map(postable);
  const copies = frames
    .filter((pixels) => !isShared(pixels))
    .map(({ buffer }) => buffer as ArrayBuffer);
  return [{ ...input, frames }, copies];
}
