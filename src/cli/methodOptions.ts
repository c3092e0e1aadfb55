import { Option, type Command } from 'commander';
import { checkOptions } from '../common/options';
import {
  DEFAULT_METHOD,
  DFI_ORDERS,
  METHOD_NOTES,
  PNN_FILLS,
  reconstructOptionsSchema,
  SAMPLINGS,
  type Method,
  type ReconstructOptions,
} from '../reconstruct/options';
import { decimal } from './arguments';

export interface MethodFlags extends Pick<
  ReconstructOptions,
  'method' | 'sampling' | 'order' | 'fill' | 'compound' | 'axes'
> {
  readonly maxDistance?: number;
  readonly spacing?: number;
  readonly sliceThickness?: number;
}

export function withMethodFlags(
  command: Command,
  methods: readonly Method[],
  byDefault: string = DEFAULT_METHOD,
): Command {
  const notes = methods.map((method) => `  ${method.padEnd(18)}${METHOD_NOTES[method].goodFor}`);
  command
    .optionsGroup('Method:')
    .addOption(new Option('--method <name>', `see below; by default ${byDefault}`).choices(methods))
    .addOption(
      new Option('--sampling <kind>', 'samples a frame, when weighting').choices(SAMPLINGS),
    )
    .option('--max-distance <mm>', 'how far to look for frames (default: by their gaps)', decimal)
    .option('--order <n>', `for dfi: ${DFI_ORDERS.join(', ')}`, decimal)
    .addHelpText('after', `\nMethods:\n${notes.join('\n')}`);
  if (!methods.includes('pnn')) return command;
  return command.option('--fill <n>', `for pnn, neighbours: ${PNN_FILLS.join(', ')}`, decimal);
}

/** The engine's options, checked before any file is read. */
export function methodOptions(flags: MethodFlags): ReconstructOptions {
  const { method, sampling, order, fill, maxDistance: maxDistanceMm, spacing: spacingMm } = flags;
  const { axes, compound, sliceThickness: sliceThicknessMm } = flags;
  const options = {
    method,
    sampling,
    order,
    fill,
    maxDistanceMm,
    spacingMm,
    axes,
    compound,
    sliceThicknessMm,
  };
  checkOptions(reconstructOptionsSchema, options);
  return options;
}
