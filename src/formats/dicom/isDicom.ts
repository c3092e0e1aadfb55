import { asciiAt } from '../common/bytes';

/** Apart from the parser, so that telling files apart does not load it. */
export const isDicom = (bytes: Uint8Array): boolean => asciiAt(bytes, 128, 132) === 'DICM';
