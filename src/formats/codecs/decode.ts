// Each codec is imported on first use. None calls `eval`, so a CSP needs only `wasm-unsafe-eval`.
import { InputError, isOutOfMemory } from '../../common/errors';
import { freeBuffer } from '../../common/freeBuffer';
import { bytesOf, joinBytes } from '../common/bytes';

export type Codec = 'JPEG' | 'lossless JPEG' | 'JPEG-LS' | 'JPEG 2000';

export interface Decoded {
  /** Little-endian samples. */
  readonly bytes: Uint8Array;
  /** The channels follow one another, and are not interleaved. */
  readonly planar: boolean;
}

interface WasmDecoder {
  getEncodedBuffer(length: number): Uint8Array;
  decode(): void;
  getDecodedBuffer(): Uint8ClampedArray;
  getInterleaveMode?(): number;
  delete(): void;
}

type Library = Record<string, new () => WasmDecoder>;
type Import<Module> = () => Promise<{ default: Module }>;

interface WasmCodec {
  readonly decoder: string;
  readonly glue: Import<(settings: object) => Promise<Library>>;
  readonly binary: Import<Uint8Array>;
  library?: Promise<Library>;
}

const WASM_CODECS: Record<Exclude<Codec, 'lossless JPEG'>, WasmCodec> = {
  JPEG: {
    decoder: 'JPEGDecoder',
    glue: () => import('@cornerstonejs/codec-libjpeg-turbo-8bit/decodewasmjs'),
    binary: () => import('@cornerstonejs/codec-libjpeg-turbo-8bit/decodewasm'),
  },
  'JPEG-LS': {
    decoder: 'JpegLSDecoder',
    glue: () => import('@cornerstonejs/codec-charls/decodewasmjs'),
    binary: () => import('@cornerstonejs/codec-charls/decodewasm'),
  },
  'JPEG 2000': {
    decoder: 'J2KDecoder',
    glue: () => import('@cornerstonejs/codec-openjpeg/decodewasmjs'),
    binary: () => import('@cornerstonejs/codec-openjpeg/decodewasm'),
  },
};

let hasPrintedError = false;

/** OpenJPEG reports errors only by printing them. Its other lines must not reach our output. */
function print(line: string): void {
  if (line.startsWith('[ERROR]')) hasPrintedError = true;
}

async function load({ glue, binary }: WasmCodec): Promise<Library> {
  const wasmBinary = (await binary()).default;
  return (await glue()).default({ wasmBinary, print, printErr: print });
}

export const decodeError = (name: string): InputError =>
  new InputError(`Its ${name} data is cut short or damaged. Copy or export it again.`);

/** Gives the memory for a decoded image. */
export type Allocate = (length: number) => Uint8Array;

function decodeInWasm(decoder: WasmDecoder, packed: Uint8Array, allocate: Allocate): Decoded {
  hasPrintedError = false;
  decoder.getEncodedBuffer(packed.length).set(packed);
  decoder.decode();
  if (hasPrintedError) throw new Error('The codec printed an error.');
  const decoded = bytesOf(decoder.getDecodedBuffer());
  const bytes = allocate(decoded.length);
  bytes.set(decoded);
  // The JPEG decoder gives a copy, and the others a view of their memory.
  if (decoded.length === decoded.buffer.byteLength) freeBuffer(decoded.buffer as ArrayBuffer);
  const planar = decoder.getInterleaveMode?.() === 0;
  decoder.delete();
  return { bytes, planar };
}

/** Decodes one image. Check its size first, with `readCodestreamHeader`. */
export async function decodeImage(
  name: Codec,
  packed: Uint8Array,
  allocate: Allocate = (length) => new Uint8Array(length),
): Promise<Decoded> {
  if (name === 'lossless JPEG') {
    const { Decoder } = await import('jpeg-lossless-decoder-js');
    try {
      // The decoder reads ahead and drops the last pixels at the end marker, so padding goes before it.
      const end = packed.findLastIndex((byte, at) => byte === 0xff && packed[at + 1] === 0xd9);
      const own = joinBytes([
        packed.subarray(0, end),
        new Uint8Array(4),
        packed.subarray(end),
      ]).buffer;
      return { bytes: bytesOf(new Decoder().decode(own, 0, own.byteLength)), planar: false };
    } catch {
      throw decodeError(name);
    }
  }
  const codec = WASM_CODECS[name];
  const library = await (codec.library ??= load(codec)).catch((error) => {
    codec.library = undefined;
    throw new InputError(`The ${name} decoder did not load (${error.message}). Try again.`);
  });
  try {
    return decodeInWasm(new library[codec.decoder](), packed, allocate);
  } catch (error) {
    if (isOutOfMemory(error)) throw error;
    // The fault may have left the codec's memory in any state.
    codec.library = undefined;
    throw decodeError(name);
  }
}
