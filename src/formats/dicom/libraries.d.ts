declare module 'dcmjs/dictionary' {
  /** Keyed by tags written as `(0010,0010)`. */
  export const dictionary: Record<string, { name: string; vr: string }>;
}

declare module 'dicom-character-set' {
  export function convertBytes(
    characterSet: string,
    bytes: Uint8Array,
    options: { vr: string },
  ): string;
}
