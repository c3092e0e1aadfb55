import { convertBytes } from 'dicom-character-set';
import { InputError } from '../../common/errors';

export type Decode = (bytes: Uint8Array, vr?: string) => string;

const latin1 = new TextDecoder('latin1');
/** Specific Character Set applies to these alone. */
const TEXT_VRS = /^(SH|LO|ST|LT|UC|UT|PN)$/;

/** Takes the value of Specific Character Set. */
export function decoderFor(characterSet = 'ISO_IR 100'): Decode {
  return (bytes, vr = '') => {
    const isAscii = (byte: number): boolean => byte < 0x80 && byte !== 0x1b;
    if (!TEXT_VRS.test(vr) || bytes.every(isAscii)) return latin1.decode(bytes);
    // Latin-9 is newer than the library.
    if (/^ISO.*IR 203$/.test(characterSet)) return new TextDecoder('iso-8859-15').decode(bytes);
    try {
      return convertBytes(characterSet, bytes, { vr });
    } catch (cause) {
      throw new InputError(
        `Its text cannot be read in the character set that it names, "${characterSet.slice(0, 60)}". Export it with UTF-8 (ISO_IR 192).`,
        { cause },
      );
    }
  };
}
