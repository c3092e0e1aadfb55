import { Command, Option } from 'commander';
import { VOLUME_DESCRIPTIONS } from '../../formats/dicom/derivedNames';
import type { VolumeDerivation } from '../../formats/dicom/writeUsVolume';
import { column, toRows } from '../../geometry/affine';
import { allocateVoxels, spacingMmOf, type Grid, type Volume } from '../../geometry/grid';
import { GRID_AXES, METHODS } from '../../reconstruct/options';
import { reconstruct as reconstructSweeps } from '../../reconstruct/reconstruct';
import { warmUp } from '../../reconstruct/warmUp';
import { writeWhole, type Draft, type OutputFile } from '../../runtime/writeWhole';
import { hasFlow } from '../../sweep/flow';
import { decimal } from '../arguments';
import { defineCommand, type Context } from '../command';
import { loadRecordings, readFiles, SWEEPS_HELP } from '../inputs';
import { configuredSpacingMm, methodOptions, withMethodFlags } from '../methodOptions';
import type { MethodFlags } from '../methodOptions';
import { alignedSweeps, withAlignFlags, withCompoundFlags, type SweepFlags } from '../sweepOptions';
import { checkOutputs, namesFolder } from '../outputs';
import { sliceWriterFor } from '../sliceWriter';
import { startStopwatch } from '../stopwatch';
import { brief, describeFrames, summarizeFrames } from '../summary';
import { reconstructionOf, VOLUME_OUTPUTS, volumeOutputFor } from '../volumeOutput';

interface Options extends MethodFlags, SweepFlags {
  readonly output: string;
  readonly like?: string;
  readonly coverage?: string;
  readonly flow?: string;
}

const FLOW_DESCRIPTION = 'Derived ultrasound flow';

function coverageOf({ grid, voxels }: Volume): Volume {
  const covered = new Uint8Array(voxels.length);
  for (let at = 0; at < voxels.length; at++) covered[at] = voxels[at] && 1;
  return { grid, voxels: covered };
}

async function gridLike(path: string, context: Context): Promise<Grid> {
  const { readVolume } = await import('../../formats/volume/readVolume');
  const { grid, warnings } = await readVolume(await readFiles([path]));
  context.warnings.push(...warnings);
  return grid;
}

const command = new Command('reconstruct')
  .description('make a volume from tracked frames')
  .argument('<sweep...>', SWEEPS_HELP)
  .requiredOption('-o, --output <volume>', VOLUME_OUTPUTS)
  .option('--spacing <mm>', "voxel size (default: the config's, or from the data)", decimal)
  .addOption(
    new Option('--axes <kind>', "the grid's directions (default: tracker)").choices(GRID_AXES),
  )
  .addOption(new Option('--like <volume>', "use this volume's grid").conflicts(['spacing', 'axes']))
  .option('--coverage <volume>', 'also write a volume that is 1 where data fell')
  .option('--flow <volume>', "also write colour Doppler's strength on the same grid; 0 is none");

export const reconstruct = defineCommand<Options>(
  withMethodFlags(withCompoundFlags(withAlignFlags(command)), METHODS),
  async (paths, flags, context) => {
    const { output, coverage, like } = flags;
    const options = methodOptions(flags);
    const outputs = [output, coverage ?? [], flags.flow ?? []].flat();
    for (const name of outputs) volumeOutputFor(name);
    checkOutputs(outputs, like ? [...paths, like] : paths);

    const { seconds, lap } = startStopwatch();
    const job = context.job('Reconstructing');
    warmUp(job, options.method);
    const early = sliceWriterFor(output, context.signal);
    if (early) context.onEnd(() => early.draft.discard());
    const grid = like === undefined ? undefined : await gridLike(like, context);
    const recordings = await loadRecordings(paths, context);
    const derivationOf = await reconstructionOf(recordings, outputs, context.warnings);
    lap('read');
    const aligned = await alignedSweeps(recordings, flags, context);
    const { volume, flow, settings, maxDistanceMm, model, warnings } = await reconstructSweeps(
      aligned.sweeps,
      {
        ...options,
        grid,
        flow: flags.flow !== undefined,
        spacingMm: options.spacingMm ?? configuredSpacingMm(recordings),
      },
      job,
      { inSharedMemory: true, ...early?.delivery },
    );
    context.warnings.push(...warnings);
    if (grid && !volume.voxels.some(Boolean)) {
      context.warnings.push(`No frame reaches the grid of ${like}, so the volume is empty.`);
    }
    lap('compute');
    const frames = summarizeFrames(recordings);
    const record = {
      steadying: aligned.steadying,
      settings,
      maxDistanceMm,
      ...frames,
      corrections: aligned.entries.map(({ correction }) => correction),
    };
    const derived = (
      description: string,
      more?: Partial<VolumeDerivation>,
    ): VolumeDerivation | undefined =>
      derivationOf && { ...derivationOf(record, description, aligned.sweeps), ...more };
    const description = VOLUME_DESCRIPTIONS[namesFolder(output) ? 'slices' : 'volume'];
    const files: (OutputFile | Draft)[] = early
      ? [early.draft]
      : await volumeOutputFor(output)(volume, derived(description));
    if (coverage) {
      const derivation = derived('Derived ultrasound coverage', { white: 1 });
      files.push(...(await volumeOutputFor(coverage)(coverageOf(volume), derivation)));
    }
    if (flags.flow) {
      const derivation = derived(FLOW_DESCRIPTION, { isFlow: true });
      const strengths = flow ?? { grid: volume.grid, voxels: allocateVoxels(volume.grid) };
      files.push(...(await volumeOutputFor(flags.flow)(strengths, derivation)));
      if (!flow)
        context.warnings.push(`The frames show no Doppler flow, so ${flags.flow} is empty.`);
    } else if (aligned.sweeps.some(hasFlow)) {
      context.warnings.push('Doppler flow is left out of this volume. Write it with --flow.');
    }
    await writeWhole(files, context.signal);
    lap('write');

    const { size, indexToWorld } = volume.grid;
    const [spacingMm, originMm] = [spacingMmOf(volume.grid), column(indexToWorld, 3)];
    const { method, compound } = settings;
    return {
      json: {
        output,
        flow: flags.flow,
        method,
        size,
        spacingMm,
        originMm,
        indexToWorld: toRows(indexToWorld),
        maxDistanceMm,
        ...frames,
        seconds,
        sweeps: aligned.entries,
        steady: aligned.steadying,
        compound,
        wiener: model && { sliceThicknessMm: settings.sliceThicknessMm, ...model },
      },
      lines: [
        `Wrote ${output}: ${size.join(' x ')} voxels of ${spacingMm.map(brief).join(' x ')} mm`,
        `${describeFrames(frames)}; method ${method}, computed in ${brief(seconds.compute)} s`,
        ...aligned.lines,
      ],
    };
  },
);
