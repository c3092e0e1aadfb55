import { asciiAt, viewOf } from '../common/bytes';

export const isPng = (bytes: Uint8Array): boolean => asciiAt(bytes, 0, 4) === '\x89PNG';

/** Both headers must be there, and the second has one of five lengths. */
export const isBmp = (bytes: Uint8Array): boolean =>
  asciiAt(bytes, 0, 2) === 'BM' &&
  bytes.length > 54 &&
  [40, 52, 56, 108, 124].includes(viewOf(bytes).getUint32(14, true));

export const isPicture = (bytes: Uint8Array): boolean =>
  isPng(bytes) || asciiAt(bytes, 0, 3) === '\xff\xd8\xff' || isBmp(bytes);
