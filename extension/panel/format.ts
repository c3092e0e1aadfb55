/** Three significant figures, with no trailing zeros. */
export const formatMm = (lengthMm: number): string => `${Number(lengthMm.toPrecision(3))} mm`;
