import { Command, Option } from 'commander';
import { codeOf, InputError } from '../../common/errors';
import { checkOptions } from '../../common/options';
import {
  MAX_NOTE_LENGTH,
  MAX_SITE_LENGTH,
  SIDES,
  type Structure,
} from '../../formats/values/structure';
import type { LoadedVolume } from '../../formats/volume/readVolume';
import type { Vec3 } from '../../geometry/vector';
import { changesIn, type Finding } from '../../measure/finding';
import { describeChange, describeSize, titleOf } from '../../measure/findingText';
import { correctOutline, outlineAcross } from '../../measure/outline';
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
import type { GreyVolume } from '../../image/greyVolume';
import type { Stroke } from '../../segment/stroke/fit';
import { compareVisit } from '../../visit/compare';
import { findEarlierVisits } from '../../visit/earlierVisits';
import { findingsOf, missingLesionDoubtsOf } from '../../visit/findings';
import { newVisit } from '../../visit/open';
import { outlineAt, withOutline, type FoundOutline } from '../../visit/outline';
import { planStructuresOf, structureNamed } from '../../visit/planStructures';
import { reconstructVisit } from '../../visit/reconstruct';
import { archiveOfFiles, listFiles } from '../../visit/saves';
import { outlineFromPlan } from '../../visit/structures';
import type { NamedOutline, ReconstructedVisit, Visit } from '../../visit/visit';
import type { Job } from '../../workers/job';
import { decimal, listOf } from '../arguments';
import { defineCommand } from '../command';
import { readFiles } from '../inputs';
import { asGreysTask } from '../../register/imageTasks';
import { loadVolume, runOnVolume } from '../volumeInput';
import { checkOutputs } from '../outputs';
import { checkPlanFlags, reportOverlaps, withMarginsSigned, withPlanFlags } from '../planOptions';
import { startStopwatch } from '../stopwatch';
import { checkOutputFlags, prepareOutputs, type OutputFlags } from '../structureOutput';
import { brief } from '../summary';

interface Flags
  extends
    OutputFlags,
    Pick<ClickOptions, 'filter' | 'echo'>,
    Pick<Structure, 'side' | 'site' | 'note'> {
  readonly across?: readonly Stroke[];
  readonly prior?: readonly string[];
  readonly border?: readonly Vec3[];
  readonly seed?: Vec3;
  readonly range?: GreyRange;
  readonly maxVolume?: number;
  readonly filterSize?: number;
  readonly dynamicRange?: number;
  readonly zeroIsBlack?: boolean;
  readonly name?: string;
}

const CLICK_FLAGS = ['seed', 'range', 'echo', 'maxVolume', 'filter', 'filterSize', 'dynamicRange'];

/** Flow is bright on black, and no scanner has compressed it. */
const FOR_FLOW = { echo: 'bright', dynamicRange: 0 } as const;

function strokeIn(text: string): Stroke {
  const [x1, y1, z1, x2, y2, z2] = listOf(6)(text);
  return [
    [x1, y1, z1],
    [x2, y2, z2],
  ];
}

const command = new Command('measure')
  .description('outline a lesion from a stroke across it or a point in it, and give its volume')
  .argument('<volume>', 'a DICOM folder or file, or a MetaImage, NRRD or NIfTI file')
  .addOption(
    new Option(
      '--across <x1,y1,z1,x2,y2,z2>',
      'a stroke across the lesion, edge to edge, in mm; a second one across it tightens the border',
    )
      .argParser((text: string, strokes: Stroke[] = []) => [...strokes, strokeIn(text)])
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
  .option('--name <text>', 'of the structure, in the outputs (default: Structure 1)')
  .addOption(new Option('--side <side>', 'of the patient that it lies on').choices(SIDES))
  .option('--site <text>', 'where it lies')
  .option('--note <text>', 'anything else to say of it')
  .option(
    '--prior <path>',
    'earlier visits, as Save stores them or as a DICOM volume with its segmentation: carry their lesions over, and compare; may be repeated',
    (name: string, names: string[] = []) => [...names, name],
  )
  .option(
    '-o, --output <file>',
    'a mask (volume file), .stl, .csv, a structure set (.dcm) or a segmentation (.seg.dcm); may be repeated',
    (name: string, names: string[] = []) => [...names, name],
  )
  .option('--report <file.dcm>', 'write a DICOM measurement report')
  .option('--findings <file.html>', 'write a printable page for the referrer')
  .option('--ct <ct>', "draw the structure set on this CT's slices")
  .addOption(new Option('--mr <mr>', "or on this MR's").conflicts('ct'))
  .option('--registration <file>', 'from the volume to that image: DICOM, or a matrix as text')
  .option(
    '--like <volume>',
    "write masks on this volume's grid; with --registration, in the fixed image's coordinates",
  )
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
  readonly outline: FoundOutline;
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
  const toGrey = (value: number): number => greys.offset + greys.slope * value;
  const toValue = (grey: number): number => (grey - greys.offset) / greys.slope;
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
  planned: Visit,
  greys: GreyVolume,
  flags: Flags,
  job: Job,
): Promise<Found> {
  const { seed, across = [], border = [], fromStructure, fit = false } = flags;
  const start = (): Promise<FoundOutline> =>
    fromStructure === undefined
      ? outlineAcross(greys.volume, across[0], job)
      : outlineFromPlan(
          { ...planned, ultrasound: visit.ultrasound },
          structureNamed(planStructuresOf(planned), fromStructure),
          fit,
          job,
        );
  const found = seed
    ? await byClick(visit, greys, seed, flags, job)
    : { outline: await start(), json: {} };
  let { outline } = found;
  for (const through of [...across.slice(1), ...border])
    outline = await correctOutline(greys.volume, outline, through, job);
  const { name = 'Structure 1', roiType } = found.outline;
  return {
    ...found,
    outline: { ...outline, name: flags.name ?? name, roiType: flags.roiType ?? roiType },
  };
}

const outputsOf = ({ output = [], report, findings }: Flags): string[] =>
  output.concat(report ?? [], findings ?? []);

function checkFlags(paths: readonly string[], flags: Flags): void {
  const { range, ct, mr, registration, prior = [], site = '', note = '' } = flags;
  if (
    !flags.across &&
    !flags.seed &&
    flags.fromStructure === undefined &&
    (prior.length === 0 || flags.border || flags.side || site || note || flags.roiType)
  )
    throw new InputError('Give a stroke with --across, or a point with --seed.');
  if (site.length > MAX_SITE_LENGTH || note.length > MAX_NOTE_LENGTH)
    throw new InputError(
      `Keep --site to ${MAX_SITE_LENGTH} characters, and --note to ${MAX_NOTE_LENGTH}.`,
    );
  checkOptions(clickOptionsSchema, clickOptionsOf(flags));
  if (range && range[0] > range[1]) throw new InputError('Give --range the lower value first.');
  if (flags.name?.trim() === '') throw new InputError('Give --name some text.');
  checkPlanFlags(flags);
  checkOutputFlags(flags);
  checkOutputs(outputsOf(flags), [...paths, ...prior, ct ?? mr ?? [], registration ?? []].flat());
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

async function withPriors(
  visit: ReconstructedVisit,
  paths: readonly string[],
  job: Job,
): Promise<ReconstructedVisit> {
  const read = await readFiles(paths);
  const { files } = await listFiles(
    read.map(({ name, bytes }) => ({ name, blob: new Blob([bytes.slice()]) })),
    job,
  );
  const studies = files.map(({ series, studyDate }) => ({ studyUid: series.studyUid, studyDate }));
  const settings = { archive: archiveOfFiles(files) };
  return compareVisit(visit, await findEarlierVisits(visit.identity, studies, settings, job), job);
}

function jsonOf(finding: NamedOutline & Finding): object {
  const { name, metrics, diameters, volumeRangeMl, guessedShare, fit, history, warningCodes } =
    finding;
  return {
    ...{ name, ...metrics, diameters },
    ...(fit && { echo: fit.appearance.echo, volumeRangeMl, guessedShare }),
    ...(history && { history, changes: changesIn(finding) }),
    doubts: warningCodes,
  };
}

export const measure = defineCommand<Flags>(
  withPlanFlags(command),
  async (paths, flags, context) => {
    checkFlags(paths, flags);
    const { seconds, lap } = startStopwatch();
    const loaded = await loadVolume(paths, context);
    context.warnings.push(...loaded.warnings);
    const greys = await runOnVolume(
      asGreysTask,
      { volume: loaded, zeroIsEmpty: !flags.zeroIsBlack && !loaded.isFlow },
      context,
    );
    const job = context.job('Measuring');
    const visit = await visitOfVolume(loaded, greys, job);
    const { planned, filesOf } = await prepareOutputs(visit, loaded, flags, context);
    lap('read');

    const { side, site, note, prior } = flags;
    const found =
      (flags.across ?? flags.seed ?? flags.fromStructure) === undefined
        ? undefined
        : await findOutline(
            visit,
            planned,
            greys,
            loaded.isFlow ? { ...FOR_FLOW, ...flags } : flags,
            job,
          );
    const outlined = {
      ...visit,
      ...(found && withOutline(visit, { ...found.outline, side, site, note })),
    };
    const compared = prior ? await withPriors(outlined, prior, job) : outlined;
    const measured = await withMarginsSigned(compared, flags, job);
    const findings = findingsOf(measured);
    if (findings.length === 0)
      throw new InputError(
        'No lesion of the earlier visit lies in this volume. Give a stroke with --across.',
      );
    context.warnings.push(
      ...findings.flatMap(({ warnings }) => warnings),
      ...missingLesionDoubtsOf(measured),
    );
    const { overlaps, lines } = reportOverlaps(planned, findings, flags);
    lap('compute');

    await writeWhole(await filesOf(measured), context.signal);
    lap('write');

    const [lesions, margins] = [false, true].map((isMargin) =>
      findings.filter(({ marginOf }) => Boolean(marginOf) === isMargin).map(jsonOf),
    );
    const outputs = outputsOf(flags);
    return {
      json: {
        ...found?.json,
        ...lesions[0],
        ...(prior && { lesions }),
        ...(margins[0] && { margins }),
        overlaps,
        outputs,
        seconds,
      },
      lines: [
        ...findings.flatMap((finding) => [
          `${titleOf(finding)}: ${describeSize(finding).join(' ')}`,
          ...changesIn(finding).map(describeChange),
          finding.method,
        ]),
        ...lines,
        ...outputs.map((output) => `Wrote ${output}`),
      ],
    };
  },
);
