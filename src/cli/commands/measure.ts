import { Command, Option } from 'commander';
import { InputError } from '../../common/errors';
import { checkOptions } from '../../common/options';
import { colourOf } from '../../formats/structure';
import { readVolume } from '../../formats/volume/readVolume';
import type { Vec3 } from '../../geometry/vector';
import { describeSearch } from '../../measure/describe';
import { DOUBTS } from '../../measure/doubts';
import { asGreys } from '../../measure/greyVolume';
import {
  DEFAULT_FILTER_MM,
  FILTERS,
  segmentOptionsSchema,
  type GreyRange,
  type SegmentOptions,
} from '../../measure/options';
import { regionTask, searchTask, shapeTask } from '../../measure/tasks';
import { writeWhole } from '../../runtime/writeWhole';
import { partOf, runInWorker } from '../../workers/job';
import { decimal, listOf } from '../arguments';
import { defineCommand } from '../command';
import { readFiles } from '../inputs';
import { checkOutputs } from '../outputs';
import { startStopwatch } from '../stopwatch';
import { checkOutputFlags, prepareOutputs, type OutputFlags } from '../structureOutput';
import { brief } from '../summary';

interface Options extends OutputFlags, Pick<SegmentOptions, 'filter'> {
  readonly seed: Vec3;
  readonly range?: GreyRange;
  readonly filterSize?: number;
  readonly dynamicRange?: number;
  readonly zeroIsBlack?: boolean;
  readonly name: string;
}

const command = new Command('measure')
  .description('outline the dark or bright structure around a point, and give its volume')
  .argument('<volume>', 'a DICOM folder or file, or a MetaImage, NRRD or NIfTI file')
  .requiredOption('--seed <x,y,z>', 'a point inside the structure, in mm', listOf(3))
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
  .option('--ct <ct>', "draw the structure set on this CT's slices")
  .option('--registration <file>', 'from the volume to that CT: DICOM, or a matrix as text')
  .option('--force', 'write the structure set even if the alignment is not trusted')
  .option('--other-patient', 'write it even if the patient IDs differ');

export const measure = defineCommand<Options>(command, async (paths, flags, context) => {
  const {
    output = [],
    range: given,
    filter,
    filterSize: filterMm,
    dynamicRange: dynamicRangeDb,
  } = flags;
  const options = checkOptions(segmentOptionsSchema, { filter, filterMm, dynamicRangeDb });
  if (given && given[0] > given[1]) throw new InputError('Give --range the lower value first.');
  if (!flags.name.trim()) throw new InputError('Give --name some text.');
  checkOutputFlags(flags);
  checkOutputs(output, [...paths, flags.ct ?? [], flags.registration ?? []].flat());

  const { seconds, lap } = startStopwatch();
  const loaded = await readVolume(await readFiles(paths));
  context.warnings.push(...loaded.warnings);
  const filesOf = await prepareOutputs(loaded, flags, context);
  const { volume, toGrey, toValue } = asGreys(loaded, !flags.zeroIsBlack);
  lap('read');

  const job = context.job('Measuring');
  const asked = given && ([toGrey(given[0]), Math.max(1, toGrey(given[1]))] as const);
  const found = await runInWorker(
    searchTask,
    { volume, seedMm: flags.seed, options, range: asked },
    partOf(job, 0, 0.6),
  );
  const { image, seed, settings } = found.search;
  const region = await runInWorker(regionTask, found, partOf(job, 0.6, 0.8));
  if (!region) {
    throw new InputError(
      `The filtered value at the seed is ${brief(toValue(image.voxels[seed]))}, which is out of range. Move the seed, or widen --range.`,
    );
  }
  const shape = await runInWorker(shapeTask, region.mask, partOf(job, 0.8, 1));
  const [lowest, highest] =
    given ?? found.range.map((grey) => Number(toValue(grey).toPrecision(6)));
  const method = describeSearch(settings, [lowest, highest], !given);
  const warnings = region.doubts.map((doubt) => DOUBTS[doubt]);
  context.warnings.push(...warnings);
  lap('compute');

  const structure = {
    name: flags.name,
    mask: region.mask,
    colour: colourOf(0),
    method,
    isByHand: false,
    warnings,
  };
  await writeWhole(await filesOf(structure, shape), context.signal);
  lap('write');

  const { volumeMl, discVolumeMl, diametersMm } = shape.figures;
  return {
    json: {
      ...shape.figures,
      range: [lowest, highest],
      ...settings,
      doubts: region.doubts,
      outputs: output,
      seconds,
    },
    lines: [
      `${brief(volumeMl)} ml by voxel count, ${brief(discVolumeMl)} ml by 20 discs; ${diametersMm.map(brief).join(' x ')} mm`,
      method,
      ...output.map((name) => `Wrote ${name}`),
    ],
  };
});
