/** The weights of JPEG's and DICOM's Y channel, so that RGB and YBR give the same grey. */
export const luma = (red: number, green: number, blue: number): number =>
  0.299 * red + 0.587 * green + 0.114 * blue;
