// The numbers that the kernels and their TypeScript callers must agree on; both import this file.

/** Zero pixels around a prepared frame. Samples that miss the frame are clamped onto them. */
export const BORDER_PX = 4;
/** A frame may be stored in strips of this many columns, each followed by a copy of the next column. */
export const STRIP_COLUMNS = 32;
export const STRIP_STRIDE = STRIP_COLUMNS + 1;
/** The most voxels along a row of a block. */
export const LONGEST_ROW = 1024;

export const ACCUMULATE_LINEAR = 0;
export const ACCUMULATE_GAUSSIAN = 1;
export const ACCUMULATE_INVERSE_DISTANCE = 2;
export const ACCUMULATE_NEAREST = 3;
export const ACCUMULATE_MEDIAN = 4;

/** One frame, sampled at the foot of the perpendicular. */
export const KIND_SINGLE = 0;
/** One frame, of which every pixel within reach counts. */
export const KIND_MULTIPLE = 1;
/** The space between two frames, each sampled at its own foot. */
export const KIND_SLAB = 2;
/** The space between two poses, where several frames are sampled at one shared pixel. */
export const KIND_PATH = 3;

// A piece's row in the table that the main thread makes, counted in doubles. Its functions take a
// point of the reference frame. The record's fields, below, explain them.
export const ROW_BOUNDS = 0;
export const ROW_POSES = 24;
export const ROW_REACH = 56;
export const ROW_NUMBERS = 58;
export const ROW_KIND = 64;
export const ROW_ORDER = 65;
export const ROW_FRAME_COUNT = 66;
export const ROW_FRAMES = 67;
export const ROW_LENGTH = 73;

// Byte offsets in a piece's record.

/** Six affine functions of the voxel index (x, y, z, constant), none negative inside the piece. */
export const PIECE_BOUNDS = 0;
/** Two poses, each four vectors (column, row, height in mm, unused): per x, y, z, and constant. */
export const PIECE_POSES = 96;
export const POSE_BYTES = 64;
/** Floats: the reach above and below a frame; for a slab or path, its side and widest gap. */
export const PIECE_REACH = 224;
/** Integers from here on. */
export const PIECE_KIND = 232;
export const PIECE_FRAME_COUNT = 236;
export const PIECE_FRAME_SIZE = 240;
/** Up to six frame addresses. */
export const PIECE_FRAMES = 248;
/** Floats: where those frames lie along the path, or a multiple piece's pixel metric. */
export const PIECE_NUMBERS = 272;
/** Integers: the bytes from a pixel to the one below it, and those skipped after a strip (0 with no strips). */
export const PIECE_STRIDE = 296;
export const PIECE_STRIP_SKIP = 300;
/** Left for the kernel: each pose's steps in fixed point. */
export const PIECE_STEPS = 304;
export const STEPS_BYTES = 48;
/** Also left for the kernel: see `spanAligned.ts`. */
export const PIECE_WINDOW = 400;
export const PIECE_IS_ALIGNED = 496;
export const PIECE_BYTES = 512;
