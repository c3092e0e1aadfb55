import { Command, Option } from 'commander';
import { codeOf, InputError } from '../../common/errors';
import { checkOptions } from '../../common/options';
import { newUid } from '../../formats/dicom/uids';
import { colourOf } from '../../formats/values/structure';
import { readVolume, type LoadedVolume } from '../../formats/volume/readVolume';
import { perAxis, type Vec3 } from '../../geometry/vector';
import { correctOutline, outlineAcross, type Outline } from '../../measure/outline';
import { writeWhole } from '../../runtime/writeWhole';
import { describeClick } from '../../segment/click/describe';
import {
  clickOptionsSchema,
  DEFAULT_FILTER_MM,
  DEFAULT_MAX_VOLUME_ML,
  FILTERS,
  type ClickOptions,
  type GreyRange,
} from '../../segment/click/options';
import { asGreys, type GreyVolume } from '../../segment/greyVolume';
import { newVisit } from '../../visit/open';
import { outlineAt } from '../../visit/outline';
import { reconstructVisit } from '../../visit/reconstruct';
import type { ReconstructedVisit } from '../../visit/visit';
import type { Job } from '../../workers/job';
import { decimal, listOf } from '../arguments';
import { defineCommand } from '../command';
import { readFiles } from '../inputs';
import { checkOutputs } from '../outputs';
import { startStopwatch } from '../stopwatch';
import { checkOutputFlags, prepareOutputs, type OutputFlags } from '../structureOutput';
import { brief } from '../summary';

interface Flags extends OutputFlags, Pick<ClickOptions, 'filter' | 'echo'> {
  readonly across?: readonly number[];
  readonly border?: readonly Vec3[];
  readonly seed?: Vec3;
  readonly range?: GreyRange;
  readonly maxVolume?: number;
  readonly filterSize?: number;
  readonly dynamicRange?: number;
  readonly zeroIsBlack?: boolean;
  readonly name: string;
}

const CLICK_FLAGS = ['seed', 'range', 'echo', 'maxVolume', 'filter', 'filterSize', 'dynamicRange'];

/** Flow is bright on black, and no scanner has compressed it. */
const FOR_FLOW = { echo: 'bright', dynamicRange: 0 } as const;

const command = new Command('measure')
  .description('outline a lesion from a stroke across it or a point in it, and give its volume')
  .argument('<volume>', 'a DICOM folder or file, or a MetaImage, NRRD or NIfTI file')
  .addOption(
    new Option('--across <x1,y1,z1,x2,y2,z2>', 'a stroke across the lesion, edge to edge, in mm')
      .argParser(listOf(6))
      .conflicts(CLICK_FLAGS),
  )
  .option(
    '--border <x,y,z>',
    'a point that the border must pass through; may be repeated',
    (text: string, points: number[][] = []) => [...points, listOf(3)(text)],
  )
  .option('--seed <x,y,z>', 'in place of a stroke: a point inside the structure, in mm', listOf(3))
  .addOption(
    new Option('--echo <kind>', 'of the structure around --seed (default: automatic)').choices([
      'dark',
      'bright',
    ]),
  )
  .option(
    '--max-volume <ml>',
    `the most that it may hold (default: ${DEFAULT_MAX_VOLUME_ML})`,
    decimal,
  )
  .option(
    '--range <lo,hi>',
    'the filtered values that belong to it (default: automatic)',
    listOf(2),
  )
  .addOption(new Option('--filter <name>', 'against speckle (default: gaussian)').choices(FILTERS))
  .option('--filter-size <mm>', `its standard deviation (default: ${DEFAULT_FILTER_MM})`, decimal)
  .option(
    '--dynamic-range <dB>',
    "the scanner's, for the automatic range; 0 for no compression",
    decimal,
  )
  .option('--zero-is-black', 'take voxels of 0 as data, not as unswept')
  .option('--name <text>', 'of the structure, in the outputs', 'Structure 1')
  .option(
    '-o, --output <file>',
    'a mask (volume file), .stl, .csv, a structure set (.dcm) or a segmentation (.seg.dcm); may be repeated',
    (name: string, names: string[] = []) => [...names, name],
  )
  .option('--report <file.dcm>', 'write a DICOM measurement report')
  .option('--ct <ct>', "draw the structure set on this CT's slices")
  .addOption(new Option('--mr <mr>', "or on this MR's").conflicts('ct'))
  .option('--registration <file>', 'from the volume to that image: DICOM, or a matrix as text')
  .option('--force', 'write the structure set even if the alignment is not trusted')
  .option('--other-patient', 'write it even if the patient IDs differ');

const clickOptionsOf = (flags: Flags): ClickOptions => ({
  filter: flags.filter,
  filterMm: flags.filterSize,
  dynamicRangeDb: flags.dynamicRange,
  echo: flags.echo,
  maxVolumeMl: flags.maxVolume,
});

interface Found {
  readonly outline: Outline;
  /** The JSON keys of this way to outline. */
  readonly json: object;
}

/** The engine works in grey levels, but the user gives and reads the volume's own values. */
async function byClick(
  visit: ReconstructedVisit,
  greys: GreyVolume,
  seedMm: Vec3,
  flags: Flags,
  job: Job,
): Promise<Found> {
  const { toGrey, toValue } = greys;
  const given = flags.range;
  const range = given && ([toGrey(given[0]), Math.max(1, toGrey(given[1]))] as const);
  const outline = await outlineAt(
    visit,
    seedMm,
    { ...clickOptionsOf(flags), range, withFlow: !range },
    job,
  ).catch((error: InputError) => {
    if (codeOf(error) !== 'SEED_OUT_OF_RANGE') throw error;
    const value = toValue((error.details as { grey: number }).grey);
    throw new InputError(
      `The filtered value at the seed is ${brief(value)}, which is out of range. Move the seed, or widen --range.`,
      { code: error.code, cause: error },
    );
  });
  const [lowest, highest] =
    given ?? outline.range.map((grey) => Number(toValue(grey).toPrecision(6)));
  return {
    outline: outline.isOnFlow
      ? outline
      : { ...outline, method: describeClick(outline.settings, [lowest, highest]) },
    json: { ...outline.settings, range: [lowest, highest] },
  };
}

async function findOutline(
  visit: ReconstructedVisit,
  greys: GreyVolume,
  flags: Flags,
  job: Job,
): Promise<Found> {
  const { seed, across = [], border = [] } = flags;
  const end = (first: number): Vec3 => perAxis((axis) => across[first + axis]);
  const found = seed
    ? await byClick(visit, greys, seed, flags, job)
    : { outline: await outlineAcross(greys.volume, [end(0), end(3)], job), json: {} };
  let { outline } = found;
  for (const pointMm of border) outline = await correctOutline(greys.volume, outline, pointMm, job);
  return { ...found, outline };
}

function checkFlags(paths: readonly string[], flags: Flags): void {
  const { output = [], range, report, ct, mr, registration } = flags;
  if (!flags.across && !flags.seed)
    throw new InputError('Give a stroke with --across, or a point with --seed.');
  checkOptions(clickOptionsSchema, clickOptionsOf(flags));
  if (range && range[0] > range[1]) throw new InputError('Give --range the lower value first.');
  if (!flags.name.trim()) throw new InputError('Give --name some text.');
  checkOutputFlags(flags);
  checkOutputs(output.concat(report ?? []), [...paths, ct ?? mr ?? [], registration ?? []].flat());
}

/** It stays in the coordinates of its file, which the flags' points are in. */
async function visitOfVolume(
  loaded: LoadedVolume,
  { volume }: GreyVolume,
  job: Job,
): Promise<ReconstructedVisit> {
  const read = { recordings: [], volume: { ...loaded, ...volume, modality: 'US' as const } };
  const visit = await reconstructVisit(newVisit(read), job);
  // The greys of a flow volume no longer tell the weakest flow from none.
  const flow = loaded.isFlow ? { ...volume, voxels: Uint8Array.from(loaded.voxels) } : undefined;
  return { ...visit, ultrasound: { ...visit.ultrasound, flow } };
}

export const measure = defineCommand<Flags>(command, async (paths, flags, context) => {
  checkFlags(paths, flags);
  const { seconds, lap } = startStopwatch();
  const loaded = await readVolume(await readFiles(paths));
  context.warnings.push(...loaded.warnings);
  const greys = asGreys(loaded, !flags.zeroIsBlack && !loaded.isFlow);
  const job = context.job('Measuring');
  const visit = await visitOfVolume(loaded, greys, job);
  const filesOf = await prepareOutputs(visit, loaded, flags, context);
  lap('read');

  const { outline, json } = await findOutline(
    visit,
    greys,
    loaded.isFlow ? { ...FOR_FLOW, ...flags } : flags,
    job,
  );
  context.warnings.push(...outline.warnings);
  lap('compute');

  const structure = { ...outline, name: flags.name, colour: colourOf(0), trackingUid: newUid() };
  await writeWhole(await filesOf(structure, outline), context.signal);
  lap('write');

  const { metrics, volumeRangeMl, guessedShare, fit } = outline;
  const outputs = (flags.output ?? []).concat(flags.report ?? []);
  return {
    json: {
      ...metrics,
      ...json,
      ...(fit && { echo: fit.appearance.echo, volumeRangeMl, guessedShare }),
      doubts: outline.warningCodes,
      outputs,
      seconds,
    },
    lines: [
      `${brief(metrics.volumeMl)} ml by voxel count, ${brief(metrics.discVolumeMl)} ml by 20 discs; ${metrics.diametersMm.map(brief).join(' x ')} mm`,
      ...(volumeRangeMl
        ? [
            `Between ${volumeRangeMl.map(brief).join(' and ')} ml; ${Math.round(100 * (guessedShare ?? 0))}% of the border was guessed`,
          ]
        : []),
      outline.method,
      ...outputs.map((name) => `Wrote ${name}`),
    ],
  };
});
