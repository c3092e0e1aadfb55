import { isShared } from '../common/sharedMemory';

function collect(value: unknown, found: Set<ArrayBuffer>): Set<ArrayBuffer> {
  if (ArrayBuffer.isView(value)) {
    if (!isShared(value)) found.add(value.buffer as ArrayBuffer);
  } else if (typeof value === 'object' && value !== null) {
    for (const part of Object.values(value)) collect(part, found);
  }
  return found;
}

/** The buffers of all typed arrays in a value, except shared ones, which cannot be moved. */
export const transferablesOf = (value: unknown): ArrayBuffer[] => [...collect(value, new Set())];
