let closedPort: MessagePort | undefined;

/**
 * Frees a buffer at once, and detaches it. The garbage collector lets some 60 MB of dead buffers pile
 * up in each thread. `ArrayBuffer.transfer` would do, but Node 20 lacks it.
 */
export function freeBuffer(buffer: ArrayBuffer): void {
  if (!closedPort) {
    closedPort = new MessageChannel().port1;
    closedPort.close();
  }
  closedPort.postMessage(undefined, [buffer]);
}
