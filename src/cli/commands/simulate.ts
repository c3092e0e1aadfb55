import { Command } from 'commander';
import { wholeNumber } from '../arguments';
import { defineCommand } from '../command';
import { DEMO_SEED, writeDemo } from '../demoFolder';

export const simulate = defineCommand<{ output: string; seed: number }>(
  new Command('simulate')
    .description('write a synthetic study as DICOM: a neck CT and tracked ultrasound')
    .requiredOption('-o, --output <dir>', 'the folder to write into')
    .option('--seed <n>', 'the same seed gives the same files', wholeNumber(0, 1e9), DEMO_SEED),
  async (_paths, { output, seed }, context) => {
    const files = await writeDemo(output, seed, context);
    return { json: { output, seed, files }, lines: [`Wrote ${files.length} files to ${output}`] };
  },
);
