import { utf8 } from '../common/bytes';

const storage = (tail: string): string => `1.2.840.10008.5.1.4.1.1.${tail}`;

export const SOP_CLASS = {
  ct: storage('2'),
  ultrasoundMultiframe: storage('3.1'),
  mr: storage('4'),
  enhancedUsVolume: storage('6.2'),
  secondaryCapture: storage('7'),
  spatialRegistration: storage('66.1'),
  segmentation: storage('66.4'),
  structureSet: storage('481.3'),
};

export const TRANSFER_SYNTAX = {
  implicit: '1.2.840.10008.1.2',
  explicit: '1.2.840.10008.1.2.1',
};

/** Uncompressed and little-endian. */
export const isPlainSyntax = (uid: string): boolean => Object.values(TRANSFER_SYNTAX).includes(uid);

const FNV_OFFSET = 0x6c62272e07bb014262b821756295c58dn;
const FNV_PRIME = 0x1000000000000000000013bn;

/** The same UID for the same seed: its 128-bit FNV-1a hash, under the root for UUIDs. */
export function uidFrom(seed: string): string {
  const step = (hash: bigint, byte: number): bigint =>
    BigInt.asUintN(128, (hash ^ BigInt(byte)) * FNV_PRIME);
  return `2.25.${utf8(seed).reduce(step, FNV_OFFSET)}`;
}

/** `randomUUID` would not do: browsers withhold it from pages served over plain HTTP. */
export const newUid = (): string => uidFrom(crypto.getRandomValues(new Uint32Array(6)).join());
