// All that other code may rely on. docs/deployment.md describes it.

export type Method =
  'linear' | 'gaussian' | 'inverse-distance' | 'nearest' | 'weighted-median' | 'dfi' | 'pnn';

/** The `freehandUs` entry of the site's OHIF config. */
export interface SiteOptions {
  readonly method?: Method;
  readonly workers?: number;
  readonly memoryLimitMb?: number;
  readonly allowSaving?: boolean;
  /** For the length of a fraction's shift. */
  readonly toleranceMm?: number;
  /** They go into what is saved. */
  readonly institution?: string;
  readonly station?: string;
  /** By language and English text, as in `{ de: { Save: 'Speichern' } }`. */
  readonly translations?: Readonly<Record<string, Readonly<Record<string, string>>>>;
}

export interface ReconstructedVolume {
  /** x runs fastest. 0 is empty, and black data is 1. */
  readonly voxels: Uint8Array;
  readonly size: readonly [number, number, number];
  /** From voxel indices to the tracker's millimetres: 16 numbers, row by row. */
  readonly indexToReference: number[];
  readonly framesUsed: number;
  readonly framesSkipped: number;
  readonly warnings: readonly string[];
}

/** For OHIF's `commandsManager.runCommand`, in any mode. */
export interface Commands {
  openFreehandUs(options?: { readonly StudyInstanceUID?: string }): void;
  reconstructFreehandUs(options: {
    readonly displaySetInstanceUID: string;
    readonly method?: Method;
    readonly spacingMm?: number;
    readonly signal?: AbortSignal;
    readonly onProgress?: (share: number) => void;
  }): Promise<ReconstructedVolume>;
}

declare const extension: { readonly id: 'ohif-freehand-us' };
export default extension;
