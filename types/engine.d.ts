// The library, `ohif-freehand-us/engine`. docs/library.md describes it.
import type { Method } from './extension.js';

/** Millimetres. */
export type Point = readonly [number, number, number];
/** 16 numbers, row by row. */
export type Matrix = readonly number[];

export interface NamedBytes {
  readonly name: string;
  readonly bytes: Uint8Array;
}

/** A browser's `File` serves too. */
export type InputFile = NamedBytes | (Blob & { readonly name: string });

/** All work on one ultrasound. It never changes: each step gives a new one. */
export interface Visit {
  readonly frameOfReferenceUid: string;
}

export interface Control {
  /** The step then rejects with an `AbortError`. */
  readonly signal?: AbortSignal;
  /** Called with the share done, from 0 to 1. */
  readonly onProgress?: (share: number) => void;
}

/** What a step rejects with where the input is at fault. Its message names the remedy. */
export interface InputError extends Error {
  readonly name: 'InputError';
  readonly code: string;
  /** For the code `NEEDS_OPTION`: the question, and its `choices`, each with the `options` to give. */
  readonly details?: unknown;
}

export interface Reading extends Control {
  /** Answers to a reader's `NEEDS_OPTION` questions. */
  readonly options?: Readonly<Record<string, unknown>>;
}

/** A recording that is not DICOM can be filed as a new study of a patient. */
export interface Opening extends Reading {
  readonly patientId?: string;
  readonly patientName?: string;
  /** When it was recorded: 2026-01-31, or 2026-01-31T14:30. */
  readonly date?: string;
  readonly description?: string;
}

export interface Reconstructing extends Control {
  readonly method?: Method;
  readonly spacingMm?: number;
  readonly compound?: 'mean' | 'max' | 'wiener';
  /** Remove jitter and changes of probe pressure. */
  readonly steady?: boolean;
  /** Align the sweeps to each other, even if they seem to agree. */
  readonly join?: boolean;
}

export interface Aligning extends Reading {
  /** Needed only where the files do not say what they show. */
  readonly modality?: 'CT' | 'MR' | 'US';
  /** From the ultrasound to the image, to search near. It counts as the patient's set-up. */
  readonly start?: Matrix;
  /** The image is of the same person, although it is filed under another patient. */
  readonly otherPatient?: boolean;
}

export interface Planning extends Control {
  /** The name of the structure to align on, from the plan or among the outlines. */
  readonly target?: string;
  /** In place of the plan's. */
  readonly isocentreMm?: Point;
  /** A room calibration's file, or its matrix from the tracker's reference to IEC 61217's fixed system. */
  readonly room?: InputFile | Matrix;
  readonly toleranceMm?: number;
  readonly otherPatient?: boolean;
}

/** Where the tissue planned for `pointMm` lies today, against the set-up. It must not move a couch. */
export interface Fraction {
  /** As in DICOM. */
  readonly date: string;
  /** That of the weakest link to the planning CT. */
  readonly status: 'trusted' | 'unchecked' | 'untrusted';
  readonly pointMm: Point;
  /** Toward the patient's left, back and head. */
  readonly targetShiftMm: Point;
  readonly targetTurnDeg: Point;
  /** The correction along IEC 61217's X, Y and Z. */
  readonly couchShiftMm?: Point;
  readonly uncertaintyMm?: number;
  readonly withinTolerance?: boolean;
}

export interface Signing {
  readonly by: string;
  /** An outline's name. By default the alignment. */
  readonly outline?: string;
}

export interface Alignment {
  /** With the best position if that is trusted. Otherwise any earlier one stays, marked as untrusted. */
  readonly visit: Visit;
  readonly trusted: boolean;
  readonly reasons: readonly { readonly message: string; readonly whatToTry: string }[];
}

export type Outlining = Control & {
  readonly name?: string;
  /** For a structure set: GTV, CTV, PTV, ORGAN, AVOIDANCE, CAVITY, MARKER or, by default, CONTROL. */
  readonly roiType?: string;
  /** The points are in the coordinates of the aligned image, and not of the ultrasound. */
  readonly inFixedCoordinates?: boolean;
} & (
    | {
        /** A stroke across a lesion, from edge to edge. */ readonly acrossMm: readonly [
          Point,
          Point,
        ];
      }
    | {
        /** A point inside a dark or bright structure, or in Doppler flow. */ readonly seedMm: Point;
      }
    | {
        /** The name of one of the plan's structures, to copy. */
        readonly fromStructure: string;
        /** Its border then moves to the echoes. */
        readonly fit?: boolean;
      }
    | {
        /** The name of an outline, to make a new one with a margin. A negative one shrinks it. */
        readonly around: string;
        readonly marginMm: number;
      }
  );

export interface Overlap {
  readonly dice: number;
  readonly sharedMl: number;
  /** The fraction of the first that lies in the second, and of the second in the first. */
  readonly sharesInside: readonly [number, number];
  readonly centreDistanceMm: number;
  /** That of the alignment, where one is the plan's and the other the ultrasound's. */
  readonly status?: 'trusted' | 'unchecked' | 'untrusted';
}

export interface Writing extends Control {
  /** Needed for an alignment that is not trusted. */
  readonly force?: boolean;
  /** Also axial slices, for a planning system. */
  readonly withSlices?: boolean;
  /** The new structure set also holds all of the plan's, unchanged. */
  readonly withPlan?: boolean;
}

export interface Volume {
  /** x runs fastest. 0 is empty, and black data is 1. */
  readonly voxels: Uint8Array;
  readonly size: readonly [number, number, number];
  /** From voxel indices to the ultrasound's millimetres or, from `onFixedGrid`, the aligned image's. */
  readonly indexToReference: Matrix;
}

export interface Findings {
  readonly volume: Volume;
  /** The strength of colour Doppler, where the frames have any. */
  readonly flow?: Volume;
  readonly alignment?: {
    readonly usToFixed: Matrix;
    readonly status: 'trusted' | 'unchecked' | 'untrusted';
    readonly uncertaintyMm?: number;
  };
  /** The target's shift, or why there is none. */
  readonly fraction?: Fraction | string;
  readonly outlines: readonly {
    readonly name: string;
    readonly volumeMl: number;
    readonly volumeRangeMl?: readonly [number, number];
    readonly longestMm: number;
    readonly centreMm: Point;
    /** 1 inside. */
    readonly mask: Volume;
    readonly warnings: readonly string[];
  }[];
  /** What was guessed, approximate or left out. Show them with any figure. */
  readonly warnings: readonly string[];
  /** What the viewer's Copy gives. */
  readonly text: string;
}

export interface Engine {
  /** Recordings with their poses and calibration, or a finished volume. */
  open(files: readonly InputFile[], options?: Opening): Promise<Visit>;
  /** Settings that are left out stay as they were. */
  reconstruct(visit: Visit, options?: Reconstructing): Promise<Visit>;
  /** To a CT, an MR or an earlier ultrasound. */
  align(visit: Visit, image: readonly InputFile[], options?: Aligning): Promise<Alignment>;
  /**
   * After `align`: reads an RT Plan, its structure set and, for an earlier ultrasound, that one's
   * registration to the CT. Then it aligns again, on the target if one is named.
   */
  treat(visit: Visit, files: readonly InputFile[], options?: Planning): Promise<Alignment>;
  /** Any later change withdraws the approval. */
  approve(visit: Visit, signing: Signing): Visit;
  /** The shifts that these stored registrations hold, oldest first. */
  fractions(files: readonly InputFile[], options?: Control): Promise<readonly Fraction[]>;
  outline(visit: Visit, options: Outlining): Promise<Visit>;
  /** After `align`: opens a structure set on that image, with no plan. */
  contours(
    visit: Visit,
    files: readonly InputFile[],
    options?: Control & { readonly otherPatient?: boolean },
  ): Promise<Visit>;
  /** Of two outlines or structures of the plan, by name. */
  overlap(visit: Visit, first: string, second: string): Overlap;
  /** On the aligned image's voxels. Each outline's voxels in `labels` hold its number, from 1. */
  onFixedGrid(visit: Visit): { readonly volume: Volume; readonly labels: Volume };
  describe(visit: Visit): Findings;
  /** All that the viewer's Save would store, as DICOM. An untrusted alignment needs `force`. */
  write(visit: Visit, options?: Writing): Promise<NamedBytes[]>;
  /** The newest visit among these files, which must include the DICOM that it was made from. */
  restore(files: readonly InputFile[], options?: Control): Promise<Visit>;
  /** Cancels all work and ends the workers. Node does not exit before this. */
  close(): void;
}

/** By default with a worker for each core. */
export function createEngine(options?: { readonly workers?: number }): Engine;
