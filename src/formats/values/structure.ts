import type { Affine } from '../../geometry/affine';
import { moveVolume, type Volume } from '../../geometry/grid';
import type { Vec3 } from '../../geometry/vector';

export const SIDES = ['left', 'right', 'midline'] as const;
/** With these, a description and its warnings fit the 1024 characters that DICOM allows. */
export const [MAX_SITE_LENGTH, MAX_NOTE_LENGTH] = [64, 300];

/** The RT ROI Interpreted Types that are offered. A plan's structure may have another. */
export const ROI_TYPES: readonly string[] = [
  'GTV',
  'CTV',
  'PTV',
  'ORGAN',
  'AVOIDANCE',
  'CAVITY',
  'MARKER',
  'CONTROL',
];
/** A planner's aid. Only a person can say that an outline is a target or an organ. */
export const DEFAULT_ROI_TYPE = 'CONTROL';

/** An RT Structure Set as it was read. */
export interface StructureFile {
  readonly uid: string;
  readonly file: Uint8Array;
}

/** An outlined part of a volume, as files hold it. */
export interface Structure {
  readonly name: string;
  readonly side?: (typeof SIDES)[number];
  /** Where it lies, and anything else, in the user's words. */
  readonly site?: string;
  readonly note?: string;
  /** 1 inside. Its grid need only be large enough to hold the structure. */
  readonly mask: Volume;
  /** Red, green and blue from 0 to 255. */
  readonly colour: Vec3;
  /** How it was outlined, in words. */
  readonly method: string;
  readonly isByHand: boolean;
  /** Reasons to doubt its volume. */
  readonly warnings: readonly string[];
  /** The same for one lesion in every object and at every visit. */
  readonly trackingUid?: string;
  /** The smallest and largest volumes that the image supports. */
  readonly volumeRangeMl?: readonly [number, number];
  /** The fraction of the border's area where the image shows no edge. */
  readonly guessedShare?: number;
  readonly roiType?: string;
  /** Set if it is a margin around another structure, which then had this volume. */
  readonly marginOf?: {
    readonly trackingUid?: string;
    readonly marginMm: number;
    readonly volumeMl: number;
  };
  /** The structure set that it was read from. */
  readonly fromSet?: StructureFile;
}

export const moveStructure = (structure: Structure, motion: Affine): Structure => ({
  ...structure,
  mask: moveVolume(structure.mask, motion),
});

const STRUCTURE_COLOURS: readonly Vec3[] = [
  [64, 208, 255],
  [255, 128, 224],
  [255, 168, 56],
  [168, 240, 96],
  [176, 152, 255],
  [255, 112, 112],
];

export const colourOf = (index: number): Vec3 =>
  STRUCTURE_COLOURS[index % STRUCTURE_COLOURS.length];

const WARNING = ' Warning: ';

const UNCERTAINTY_PATTERN =
  / Volume between ([\d.e+-]+) and ([\d.e+-]+) ml; (\d+)% of the border guessed\.$/;

const LABELS = { side: 'Side', site: 'Site', note: 'Note' } as const;

/** The user's words, the method, the uncertainty and the warnings as one text, for a description in DICOM. */
export function describeStructure(structure: Omit<Structure, 'mask'>): string {
  const { method, warnings, volumeRangeMl, guessedShare = 0 } = structure;
  const ends = volumeRangeMl?.map((ml) => Number(ml.toPrecision(4))).join(' and ');
  const uncertainty = ends
    ? ` Volume between ${ends} ml; ${Math.round(100 * guessedShare)}% of the border guessed.`
    : '';
  // Quoted, so that no text of the user's can pass for a warning or a range.
  const labels = Object.entries(LABELS).map(([key, label]) => {
    const words = structure[key as keyof typeof LABELS];
    return words ? `${label}: "${words.replaceAll('"', '""')}". ` : '';
  });
  return [labels.join('') + method + uncertainty, ...warnings].join(WARNING);
}

/**
 * The inverse of `describeStructure`. A description survives anonymisers, unlike a private
 * attribute.
 */
export function readDescription(
  description = '',
): Pick<Structure, keyof typeof LABELS | 'method' | 'warnings' | 'volumeRangeMl' | 'guessedShare'> {
  const labels: Record<string, string> = {};
  let rest = description;
  for (const [key, label] of Object.entries(LABELS)) {
    const [whole, words] = new RegExp(`^${label}: "((?:[^"]|"")*)"\\. ?`).exec(rest) ?? [''];
    rest = rest.slice(whole.length);
    if (words) labels[key] = words.replaceAll('""', '"');
  }
  const [first, ...warnings] = rest.split(WARNING);
  const [, minMl, maxMl, guessed] = UNCERTAINTY_PATTERN.exec(first)?.map(Number) ?? [];
  const uncertainty = minMl + maxMl > 0 && {
    volumeRangeMl: [minMl, maxMl] as const,
    guessedShare: guessed / 100,
  };
  return { ...labels, method: first.replace(UNCERTAINTY_PATTERN, ''), warnings, ...uncertainty };
}
