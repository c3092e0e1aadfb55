/**
 * A task's input with frames that are cheap to send, and the buffers to transfer. A view would take
 * with it a copy of the whole file that it lies in, unless that is shared.
 */
export function sendable<Input extends { readonly frames: readonly Uint8Array[] }>(
  input: Input,
): [Input, ArrayBuffer[]] {
  const frames = input.frames.map((pixels) =>
    pixels.buffer instanceof ArrayBuffer ? new Uint8Array(pixels) : pixels,
  );
  const copies = frames.flatMap(({ buffer }) => (buffer instanceof ArrayBuffer ? buffer : []));
  return [{ ...input, frames }, copies];
}
