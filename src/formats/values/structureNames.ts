/** DICOM's limit. */
export const MAX_NAME_LENGTH = 64;

/** Planning systems ignore case, and DICOM holds no backslash or control code in a name. */
const comparable = (name: string): string =>
  name
    .replace(/[\\\p{Cc}]/gu, ' ')
    .trim()
    .toLowerCase();

export const isSameName = (a: string, b: string): boolean => comparable(a) === comparable(b);

/** The name with an ending, cut short so that both fit. */
export const withEnding = (name: string, ending: string): string =>
  [...name].slice(0, MAX_NAME_LENGTH - ending.length).join('') + ending;

/** The name or, if it is taken, the name with the first free number. */
export function uniqueName(name: string, taken: readonly string[]): string {
  for (let number = 1; ; number++) {
    const candidate = withEnding(name, number > 1 ? ` ${number}` : '');
    if (!taken.some((each) => isSameName(each, candidate))) return candidate;
  }
}
