import { Command, Option } from 'commander';
import { InputError } from '../../common/errors';
import { VOLUME_DESCRIPTIONS } from '../../formats/dicom/derivedNames';
import { column, toRows } from '../../geometry/affine';
import { allocateVoxels, spacingMmOf, type Grid, type Volume } from '../../geometry/grid';
import { GRID_AXES, METHODS } from '../../reconstruct/options';
import { warmUp } from '../../reconstruct/warmUp';
import { writeWhole, type Draft, type OutputFile } from '../../runtime/writeWhole';
import { hasFlow } from '../../sweep/flow';
import { volumeNoteOf } from '../../visit/doubts';
import { reconstructVisit } from '../../visit/reconstruct';
import { decimal } from '../arguments';
import type { DestinationFlags } from '../destination';
import { defineCommand, type Context } from '../command';
import { loadRecordings, SWEEPS_HELP } from '../inputs';
import { methodOptions, withMethodFlags } from '../methodOptions';
import type { MethodFlags } from '../methodOptions';
import {
  correctedVisit,
  reportSweeps,
  withAlignFlags,
  withCompoundFlags,
  type SweepFlags,
} from '../sweepOptions';
import { checkOutputs, namesFolder } from '../outputs';
import { sliceWriterFor } from '../sliceWriter';
import { startStopwatch } from '../stopwatch';
import { brief, describeFrames, summarizeFrames } from '../summary';
import { VOLUME_OUTPUTS, volumeFiles, volumeOutputFor, warnIfUnidentified } from '../volumeOutput';

interface Options extends MethodFlags, SweepFlags, DestinationFlags {
  readonly output: string;
  readonly registration?: string;
  readonly coverage?: string;
  readonly flow?: string;
}

function coverageOf({ grid, voxels }: Volume): Volume {
  const covered = new Uint8Array(voxels.length);
  for (let at = 0; at < voxels.length; at++) covered[at] = voxels[at] && 1;
  return { grid, voxels: covered };
}

async function gridLike(path: string, context: Context): Promise<Grid> {
  const { loadVolume } = await import('../volumeInput');
  const { grid, warnings } = await loadVolume([path], context);
  context.warnings.push(...warnings);
  return grid;
}

const command = new Command('reconstruct')
  .description('make a volume from tracked frames, or an approximate one from a plain cine')
  .argument('<sweep...>', `${SWEEPS_HELP}; with --registration, also one volume or mask`)
  .requiredOption('-o, --output <volume>', VOLUME_OUTPUTS)
  .option('--spacing <mm>', "voxel size (default: the config's, or from the data)", decimal)
  .addOption(
    new Option('--axes <kind>', "the grid's directions (default: tracker)").choices(GRID_AXES),
  )
  .addOption(new Option('--like <volume>', "use this volume's grid").conflicts(['spacing', 'axes']))
  .option('--coverage <volume>', 'also write a volume that is 1 where data fell')
  .option('--flow <volume>', "also write colour Doppler's strength on the same grid; 0 is none")
  .optionsGroup("In a fixed image's coordinates:")
  .option(
    '--registration <file>',
    'from the ultrasound to that image, as register writes it; a folder then gets axial slices',
  )
  .option('--ct <volume>', 'that image, if neither the registration nor --like names it')
  .addOption(new Option('--mr <volume>', 'or this MR').conflicts('ct'))
  .option('--force', 'write it even if the alignment is not trusted')
  .option('--other-patient', 'write it even if the images name different patients');

export const reconstruct = defineCommand<Options>(
  withMethodFlags(withCompoundFlags(withAlignFlags(command)), METHODS),
  async (paths, flags, context) => {
    const { output, coverage, like, registration } = flags;
    if (registration === undefined && (flags.ct ?? flags.mr) !== undefined)
      throw new InputError('--ct and --mr need --registration.');
    const options = methodOptions(flags);
    const outputs = [output, coverage ?? [], flags.flow ?? []].flat();
    for (const name of outputs) volumeOutputFor(name);
    checkOutputs(outputs, like ? [...paths, like] : paths);

    const { seconds, lap } = startStopwatch();
    const job = context.job('Reconstructing');
    warmUp(job, options.method);
    const aligned =
      registration === undefined
        ? undefined
        : await (
            await import('../alignedVolume')
          ).openAligned(paths, registration, flags, options, context);
    const grid = aligned || like === undefined ? aligned?.grid : await gridLike(like, context);
    const recordings = aligned?.visit.recordings ?? (await loadRecordings(paths, context));
    lap('read');
    const corrected = aligned?.visit ?? (await correctedVisit(recordings, flags, context));
    const early = aligned
      ? undefined
      : sliceWriterFor(output, context.signal, volumeNoteOf(corrected));
    if (early) context.onEnd(() => early.draft.discard());
    const fixed = aligned?.destination.images;
    // Slices are filed with the fixed image.
    const unfiled = outputs.filter((name) => !(namesFolder(name) && fixed?.series[0]?.source));
    warnIfUnidentified(corrected, unfiled, context.warnings);
    const { axes, compound } = options;
    const visit = await reconstructVisit({ ...corrected, options }, job, {
      overrides: { axes, compound, grid, flow: flags.flow !== undefined },
      delivery: { inSharedMemory: true, ...early?.delivery },
    });
    const { ultrasound } = visit;
    const { settings, maxDistanceMm, model, warnings = [] } = ultrasound.reconstruction ?? {};
    const { volume, flow } = aligned?.place(ultrasound) ?? ultrasound;
    context.warnings.push(...warnings);
    if (like !== undefined && !volume.voxels.some(Boolean)) {
      throw new InputError(
        aligned
          ? `The ultrasound does not reach the grid of ${like}. Give --like a volume in the fixed image's coordinates.`
          : `No frame reaches the grid of ${like}. Give --like a volume in the tracker's coordinates, or give --registration.`,
      );
    }
    lap('compute');
    const placed = { placement: aligned?.placement, fixed, signal: context.signal };
    const isFlow = visit.finished?.isFlow;
    const description =
      VOLUME_DESCRIPTIONS[isFlow ? 'flow' : namesFolder(output) ? 'slices' : 'volume'];
    const files: (OutputFile | Draft)[] = early
      ? [early.draft]
      : await volumeFiles(output, volume, visit, { ...placed, description, isFlow });
    if (coverage) {
      const note = { ...placed, description: 'Derived ultrasound coverage', white: 1 };
      files.push(...(await volumeFiles(coverage, coverageOf(volume), visit, note)));
    }
    if (flags.flow) {
      const note = { ...placed, description: VOLUME_DESCRIPTIONS.flow, isFlow: true };
      const strengths = flow ?? { grid: volume.grid, voxels: allocateVoxels(volume.grid) };
      files.push(...(await volumeFiles(flags.flow, strengths, visit, note)));
      if (!flow)
        context.warnings.push(`The frames show no Doppler flow, so ${flags.flow} is empty.`);
    } else if (ultrasound.sweeps.some(hasFlow)) {
      context.warnings.push('Doppler flow is left out of this volume. Write it with --flow.');
    }
    await writeWhole(files, context.signal);
    lap('write');

    const { size, indexToWorld } = volume.grid;
    const [spacingMm, originMm] = [spacingMmOf(volume.grid), column(indexToWorld, 3)];
    const [frames, sweeps] = [summarizeFrames(recordings), reportSweeps(visit, ultrasound, flags)];
    const [method, status] = [settings?.method, aligned?.placement.status];
    return {
      json: {
        output,
        flow: flags.flow,
        method,
        status,
        trusted: status && status === 'trusted',
        usToFixed: aligned && toRows(aligned.placement.usToFrame),
        size,
        spacingMm,
        originMm,
        indexToWorld: toRows(indexToWorld),
        maxDistanceMm,
        ...frames,
        seconds,
        ...sweeps.json,
        compound: settings?.compound,
        wiener: model && { sliceThicknessMm: settings?.sliceThicknessMm, ...model },
      },
      lines: [
        `Wrote ${output}: ${size.join(' x ')} voxels of ${spacingMm.map(brief).join(' x ')} mm`,
        ...(method
          ? [`${describeFrames(frames)}; method ${method}, computed in ${brief(seconds.compute)} s`]
          : []),
        ...(aligned ? [aligned.placement.words] : []),
        ...sweeps.lines,
      ],
    };
  },
);
