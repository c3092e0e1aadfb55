import type { Affine } from '../../geometry/affine';
import type { Identity, SourceSeries } from './identity';

export const REGISTRATION_TYPES = {
  identity: ['125021', 'Frame of Reference Identity'],
  landmarks: ['125022', 'Fiducial Alignment'],
  automatic: ['125024', 'Image Content-based Alignment'],
  manual: ['125025', 'Visual Alignment'],
} as const;

export type AlignmentMethod = Exclude<keyof typeof REGISTRATION_TYPES, 'identity'>;

/** The Content Label of an alignment that was saved against its verdict. */
export const UNTRUSTED_LABEL = 'UNTRUSTED';

export interface StoredAlignment {
  readonly usToCt: Affine;
  /** Other programs may not say. */
  readonly method?: AlignmentMethod;
  /** It was saved although its verdict was against it. */
  readonly untrusted: boolean;
}

/** The images on one side of a registration. Files other than DICOM have no frame and no source. */
export interface RegisteredImages {
  readonly frameOfReferenceUid?: string;
  readonly series: readonly { readonly identity: Identity; readonly source?: SourceSeries }[];
}

export interface RegisteredPair {
  readonly ultrasound: RegisteredImages;
  readonly ct: RegisteredImages;
}

export const instancesOf = ({ series }: RegisteredImages): SourceSeries['instances'] =>
  series.flatMap(({ source }) => source?.instances ?? []);
