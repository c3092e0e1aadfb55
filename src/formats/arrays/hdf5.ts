import { InputError, isOutOfMemory } from '../../common/errors';
import { asciiAt } from '../common/bytes';
import { checkSize } from '../common/limits';
import type { Scalars } from '../raster/scalars';

export interface Hdf5File {
  /** The names within a group; none if there is no such group. */
  list(path: string): string[];
  shapeOf(path: string): number[] | undefined;
  /** Up to `maxValues` numbers, the last axis fastest. */
  numbers(path: string, maxValues: number): Scalars;
  /** One entry along the first axis. */
  slab(path: string, index: number): Scalars;
  text(path: string): string;
}

export const isHdf5 = (bytes: Uint8Array): boolean => asciiAt(bytes, 0, 4) === '\x89HDF';

const damaged = (cause?: unknown): InputError =>
  new InputError(
    'The HDF5 file is cut short or damaged, or its compression is not gzip. Save it again.',
    { cause },
  );

function asScalars(value: unknown): Scalars {
  if (value instanceof BigInt64Array || value instanceof BigUint64Array)
    return Float64Array.from(value as Iterable<bigint>, Number);
  if (ArrayBuffer.isView(value)) return value as Scalars;
  throw damaged();
}

let openCount = 0;

/** The library is 4 MB, so it is loaded only here. It sees no file but this one, in memory. */
export async function readHdf5<Result>(
  bytes: Uint8Array,
  read: (file: Hdf5File) => Result | Promise<Result>,
): Promise<Result> {
  const { ready, File, Dataset, Group } = await import('h5wasm');
  const library = await ready;
  // Otherwise it prints its errors, and hands back whatever was in memory.
  library.activate_throwing_error_handler();
  const name = `/input-${openCount++}.h5`;
  library.FS.createDataFile('/', name.slice(1), bytes, true, false, true);
  let file: InstanceType<typeof File> | undefined;
  const dataset = (path: string): InstanceType<typeof Dataset> | undefined => {
    const found = file?.get(path);
    return found instanceof Dataset ? found : undefined;
  };
  const sizeOf = (shape?: number[] | null): number => shape?.reduce((a, b) => a * b, 1) ?? Infinity;
  try {
    file = new File(name, 'r');
    return await read({
      list(path) {
        const group = file?.get(path);
        return group instanceof Group ? group.keys() : [];
      },
      shapeOf: (path) => dataset(path)?.shape ?? undefined,
      numbers(path, maxValues) {
        if (sizeOf(dataset(path)?.shape) <= maxValues) return asScalars(dataset(path)?.value);
        throw new InputError(`Its "${path}" is absent or too large. Save it again.`);
      },
      slab(path, index) {
        checkSize(1, sizeOf(dataset(path)?.shape?.slice(1)) / 4);
        return asScalars(dataset(path)?.slice([[index, index + 1]]));
      },
      text: (path) => (sizeOf(dataset(path)?.shape) === 1 ? String(dataset(path)?.value) : ''),
    });
  } catch (error) {
    throw error instanceof InputError || isOutOfMemory(error) ? error : damaged(error);
  } finally {
    try {
      file?.close();
    } catch {
      // A damaged file may not close, and has been reported above.
    }
    library.FS.unlink(name);
  }
}
