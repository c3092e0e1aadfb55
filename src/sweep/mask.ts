/** Pixel bounds, both ends included. */
export interface Rectangle {
  readonly left: number;
  readonly top: number;
  readonly right: number;
  readonly bottom: number;
}

/** A ring sector in pixels. Angles run from straight down, positive toward the right. */
export interface Fan {
  readonly apex: readonly [number, number];
  readonly anglesDeg: readonly [number, number];
  readonly radii: readonly [number, number];
}

export interface MaskShape {
  readonly rectangle?: Rectangle;
  readonly fan?: Fan;
}

function isInFan({ apex, anglesDeg, radii }: Fan, column: number, row: number): boolean {
  const x = column - apex[0];
  const y = row - apex[1];
  const radius = Math.sqrt(x * x + y * y);
  if (radius < radii[0] || radius > radii[1]) return false;
  const angleDeg = (Math.atan2(x, y) * 180) / Math.PI;
  return (angleDeg - anglesDeg[0]) * (angleDeg - anglesDeg[1]) <= 0;
}

/** Keeps the pixels inside every shape given: all of them, if there is none. */
export function drawMask(width: number, height: number, shape: MaskShape = {}): Uint8Array {
  const { left = 0, top = 0, right = width, bottom = height } = shape.rectangle ?? {};
  const mask = new Uint8Array(width * height);
  for (let row = Math.max(0, Math.ceil(top)); row <= Math.min(height - 1, bottom); row++) {
    for (let at = Math.max(0, Math.ceil(left)); at <= Math.min(width - 1, right); at++) {
      if (!shape.fan || isInFan(shape.fan, at, row)) mask[row * width + at] = 1;
    }
  }
  return mask;
}
