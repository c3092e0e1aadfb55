// `reconstruct --registration`: sweeps or a finished volume, in the fixed image's coordinates.
import { codeOf, InputError } from '../common/errors';
import { changesFrames, type Corrections } from '../formats/dicom/registration';
import { invert } from '../geometry/affine';
import { axisAlignedGrid, moveVolume, type Grid, type Volume } from '../geometry/grid';
import { volumeOnGrid } from '../image/onGrid';
import { boxAround, gridOfBox, resample } from '../image/resample';
import { axialVolume } from '../measure/axial';
import { fitGrid } from '../reconstruct/fitGrid';
import type { ReconstructOptions } from '../reconstruct/options';
import { usableSweeps } from '../reconstruct/usableSweeps';
import { sourcesOfRecordings, sourcesOfVolume } from '../register/images';
import { moveSweep } from '../sweep/sweep';
import { withStoredRegistration } from '../visit/align';
import { doubtsOf } from '../visit/doubts';
import { newVisit, type ReadUltrasound } from '../visit/open';
import type { Placement } from '../visit/placement';
import { configuredSpacingMm, sweepsOf } from '../visit/reconstruct';
import type { Ultrasound, Visit } from '../visit/visit';
import type { Context } from './command';
import {
  ALREADY_ALIGNED,
  placementAt,
  readDestination,
  type Destination,
  type DestinationFlags,
} from './destination';
import { loadMoving } from './imagePair';
import { namesDicom, namesFolder } from './outputs';
import { correctedVisit, type SweepFlags } from './sweepOptions';

type Flags = DestinationFlags & SweepFlags & { readonly output: string };
type Volumes = Pick<Ultrasound, 'volume' | 'flow'>;

export interface AlignedInput {
  readonly visit: Visit;
  readonly placement: Placement;
  readonly destination: Destination;
  /** For sweeps: the output's grid, in the tracker's coordinates. */
  readonly grid?: Grid;
  /** Takes what was reconstructed to the fixed image. */
  place(reconstructed: Volumes): Volumes;
}

/** With the stored corrections, unless the flags ask for new ones. */
async function visitOf(
  read: ReadUltrasound,
  { stored }: Destination,
  flags: Flags,
  context: Context,
): Promise<Visit> {
  if (read.volume) return newVisit(read);
  const corrections: Corrections | undefined =
    flags.align || flags.steady ? undefined : stored.corrections;
  if (!corrections) return correctedVisit(read.recordings, flags, context);
  try {
    const visit = withStoredRegistration(newVisit(read), stored);
    const unused = read.recordings.filter((_, at) =>
      visit.sweepList.every(({ recording }) => recording !== at),
    );
    const told = (doubt: string): boolean => context.warnings.some((each) => each.endsWith(doubt));
    context.warnings.push(
      ...unused.map(({ name }) => `Left out ${name}: the registration was made without it.`),
      ...doubtsOf(visit).filter((doubt) => !told(doubt)),
    );
    return visit;
  } catch (error) {
    // A registration of sweeps as they were tracked also places others of that tracker, with no verdict.
    if (codeOf(error) !== 'MISSING_RECORDING' || changesFrames(corrections)) throw error;
    return correctedVisit(read.recordings, flags, context);
  }
}

/** Around the volume, on the fixed image's axes. */
function gridAtSpacing({ grid }: Volume, mm: number): Grid {
  const lattice = axisAlignedGrid([1, 1, 1], [0, 0, 0], [mm, mm, mm]);
  return gridOfBox(lattice, boxAround(grid, lattice));
}

export async function openAligned(
  paths: string[],
  file: string,
  flags: Flags,
  options: ReconstructOptions,
  context: Context,
): Promise<AlignedInput> {
  const read = await loadMoving(paths, flags, context);
  if (read.volume?.record?.trackerToFrame) throw new InputError(ALREADY_ALIGNED);
  const own = read.volume ? sourcesOfVolume(read.volume) : sourcesOfRecordings(read.recordings);
  const destination = await readDestination(file, own, flags, context);
  if (namesDicom(flags.output) && !destination.images.frameOfReferenceUid)
    context.warnings.push(
      'Nothing names the fixed image, so other programs will not match the DICOM to it. Give its DICOM as --ct or --mr.',
    );
  const visit = await visitOf(read, destination, flags, context);
  const { sweeps } = await sweepsOf(visit, context.job('Steadying'));
  const moving = read.volume ? { volume: read.volume } : { sweeps: usableSweeps(sweeps) };
  const placement = placementAt(destination, visit, moving, context.warnings);
  const { usToFrame } = placement;

  // The viewer makes its slices from the volume along the sweep.
  const isAxial = namesFolder(flags.output) && !destination.grid;
  const grid =
    destination.grid ??
    (moving.sweeps
      ? fitGrid(
          moving.sweeps.map((sweep) => moveSweep(sweep, usToFrame)),
          options.spacingMm ?? configuredSpacingMm(read.recordings),
          isAxial ? 'sweep' : options.axes,
        )
      : undefined);
  function inFixed(volume: Volume): Volume {
    if (grid && moving.sweeps) return { grid, voxels: volume.voxels };
    const moved = moveVolume(volume, usToFrame);
    const wanted = grid ?? (options.spacingMm && gridAtSpacing(moved, options.spacingMm));
    return wanted ? volumeOnGrid(moved, wanted) : moved;
  }
  function place(reconstructed: Volumes): Volumes {
    const [volume, flow] = [
      inFixed(reconstructed.volume),
      reconstructed.flow && inFixed(reconstructed.flow),
    ];
    if (!isAxial) return { volume, flow };
    const axial = axialVolume(volume);
    return { volume: axial, flow: flow && resample(flow, axial.grid) };
  }
  const inTracker = grid && moveVolume({ grid, voxels: undefined }, invert(usToFrame)).grid;
  return { visit, placement, destination, grid: inTracker, place };
}
