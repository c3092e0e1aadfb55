// Splits RGB pixels into brightness and how far their colour is from that of the B-mode image.

/** For each brightness, the tint's Cb and Cr, and 1 / (Cb² + Cr²). */
const TINT_BYTES: usize = 12;
/** Channels closer than this give no chroma above `MIN_CHROMA`. */
const MIN_SPREAD: u8 = 20;
const MIN_CHROMA: f32 = 12;

// @inline
function lumaOf(red: v128, green: v128, blue: v128): v128 {
  const sum = i16x8.add(
    i16x8.q15mulr_sat_s(i16x8.shl(red, 7), i16x8.splat(9798)),
    i16x8.add(
      i16x8.q15mulr_sat_s(i16x8.shl(green, 7), i16x8.splat(19235)),
      i16x8.q15mulr_sat_s(i16x8.shl(blue, 7), i16x8.splat(3735)),
    ),
  );
  return i16x8.shr_u(i16x8.add(sum, i16x8.splat(64)), 7);
}

/** Every third byte of three vectors, from the byte `first`. */
// @inline
function channelOf(a: v128, b: v128, c: v128, first: i8): v128 {
  const at = i8x16.add(
    i8x16(0, 3, 6, 9, 12, 15, 18, 21, 24, 27, 30, 33, 36, 39, 42, 45),
    i8x16.splat(first),
  );
  const fromB = i8x16.swizzle(b, i8x16.sub(at, i8x16.splat(16)));
  const fromC = i8x16.swizzle(c, i8x16.sub(at, i8x16.splat(32)));
  return v128.or(i8x16.swizzle(a, at), v128.or(fromB, fromC));
}

/** The distance from the line between neutral and the tint: white marks are no flow either. */
// @inline
function chromaOf(pixel: usize, luma: u8, tints: usize): f32 {
  const cb: f32 = 0.564 * (<f32>load<u8>(pixel, 2) - <f32>luma);
  const cr: f32 = 0.713 * (<f32>load<u8>(pixel) - <f32>luma);
  const tint = tints + <usize>luma * TINT_BYTES;
  const tintCb = load<f32>(tint);
  const tintCr = load<f32>(tint, 4);
  const along = max<f32>(0, min<f32>(1, (cb * tintCb + cr * tintCr) * load<f32>(tint, 8)));
  const offCb = cb - along * tintCb;
  const offCr = cr - along * tintCr;
  return sqrt<f32>(offCb * offCb + offCr * offCr);
}

/**
 * Fills `lumas` and `chromas`, lists the pixels whose chroma is not 0, and returns their number. All
 * arrays need room for 16 more pixels.
 */
export function splitColour(
  rgb: usize,
  count: usize,
  tints: usize,
  lumas: usize,
  chromas: usize,
  list: usize,
): i32 {
  let listed = 0;
  for (let first: usize = 0; first < count; first += 16) {
    const a = v128.load(rgb + 3 * first);
    const b = v128.load(rgb + 3 * first, 16);
    const c = v128.load(rgb + 3 * first, 32);
    const red = channelOf(a, b, c, 0);
    const green = channelOf(a, b, c, 1);
    const blue = channelOf(a, b, c, 2);
    const low = lumaOf(
      i16x8.extend_low_i8x16_u(red),
      i16x8.extend_low_i8x16_u(green),
      i16x8.extend_low_i8x16_u(blue),
    );
    const high = lumaOf(
      i16x8.extend_high_i8x16_u(red),
      i16x8.extend_high_i8x16_u(green),
      i16x8.extend_high_i8x16_u(blue),
    );
    v128.store(lumas + first, i8x16.narrow_i16x8_u(low, high));
    v128.store(chromas + first, i8x16.splat(0));
    const spread = i8x16.sub(
      i8x16.max_u(red, i8x16.max_u(green, blue)),
      i8x16.min_u(red, i8x16.min_u(green, blue)),
    );
    let lanes = i8x16.bitmask(i8x16.gt_u(spread, i8x16.splat(MIN_SPREAD)));
    for (; lanes !== 0; lanes &= lanes - 1) {
      const at = first + <usize>ctz(lanes);
      const chroma = chromaOf(rgb + 3 * at, load<u8>(lumas + at), tints);
      if (chroma < MIN_CHROMA || at >= count) continue;
      store<u8>(chromas + at, <u8>min<f32>(chroma, 255));
      store<i32>(list + 4 * <usize>listed, <i32>at);
      listed++;
    }
  }
  return listed;
}
