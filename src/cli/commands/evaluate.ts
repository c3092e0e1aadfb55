import { Command, Option } from 'commander';
import { evaluate as evaluateSweeps, type MethodScore } from '../../reconstruct/evaluate';
import { METHODS } from '../../reconstruct/options';
import { configuredSpacingMm } from '../../visit/reconstruct';
import { decimal } from '../arguments';
import { defineCommand } from '../command';
import { loadRecordings, SWEEPS_HELP } from '../inputs';
import { methodOptions, withMethodFlags } from '../methodOptions';
import type { MethodFlags } from '../methodOptions';
import { brief } from '../summary';

const tableRow = (name: string, ...cells: string[]): string =>
  name.padEnd(18) + cells.map((cell) => cell.padStart(12)).join('');

const describeScore = ({ method, rmse, mae, coverage }: MethodScore): string =>
  tableRow(
    method,
    ...[rmse, mae].map((error) => (coverage ? error.toFixed(2) : '-')),
    `${(100 * coverage).toFixed(1)}%`,
  );

const command = new Command('evaluate')
  .description('score the methods by how well they predict frames that are left out')
  .argument('<sweep...>', SWEEPS_HELP)
  .addOption(new Option('--leave-out <frames>', 'default: half').choices(['one', 'half']))
  .option('--spacing <mm>', "voxel size (default: the config's, or from the data)", decimal);

export const evaluate = defineCommand<MethodFlags & { leaveOut?: 'one' | 'half' }>(
  withMethodFlags(command, METHODS, 'all'),
  async (paths, flags, context) => {
    const options = { ...methodOptions(flags), leaveOut: flags.leaveOut };
    const recordings = await loadRecordings(paths, context);
    const evaluation = await evaluateSweeps(
      recordings.map(({ sweep }) => sweep),
      { ...options, spacingMm: options.spacingMm ?? configuredSpacingMm(recordings) },
      context.job('Evaluating'),
    );
    const { framesScored, spacingMm, methods } = evaluation;
    return {
      json: evaluation,
      lines: [
        `Errors in grey levels over ${framesScored} left-out frames, at ${brief(spacingMm)} mm:`,
        tableRow('method', 'RMS error', 'mean error', 'coverage'),
        ...methods.map(describeScore),
        'A blurred volume also scores well, since speckle cannot be predicted.',
      ],
    };
  },
);
