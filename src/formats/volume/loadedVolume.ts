import type { Volume } from '../../geometry/grid';
import type { Identity, SliceImage, SourceSeries } from '../dicom/identity';
import type { SavedRecord } from '../dicom/record';
import type { Scalars } from '../raster/scalars';

/** A volume in LPS millimetres and real units (Hounsfield for a CT), with what its files say. */
export interface LoadedVolume extends Volume<Scalars> {
  readonly warnings: string[];
  /** Patient and study. Empty, and the rest absent, for files other than DICOM. */
  readonly identity: Identity;
  /** Single-frame instances are listed in the order of the slices. */
  readonly source?: SourceSeries;
  /** The stored slices. If they were unevenly spaced, the grid has more, and each says where it lies. */
  readonly slices?: readonly SliceImage[];
  /** How it was made, if we made it. */
  readonly record?: SavedRecord;
  readonly frameOfReferenceUid?: string;
  readonly patientPosition?: string;
  readonly modality?: string;
  /** It holds the strength of Doppler flow, in which 0 is none rather than unswept. */
  readonly isFlow?: boolean;
}
