import { Command } from 'commander';
import { writeWhole } from '../../runtime/writeWhole';
import { describeProfile, profileText, trainProfile } from '../../tracking/profile';
import { readPlanes } from '../../tracking/readPlanes';
import { defineCommand } from '../command';
import { readFiles } from '../inputs';
import { checkOutputs } from '../outputs';

export const trackerTrain = defineCommand<{ clean: string[]; disturbed: string[]; output: string }>(
  new Command('tracker-train')
    .description("train tracker-check's limit on your own recordings")
    .requiredOption('--clean <table...>', 'plane recordings with no interference')
    .requiredOption('--disturbed <table...>', 'plane recordings with interference')
    .requiredOption('-o, --output <file.json>', 'the profile to write'),
  async (_paths, { clean, disturbed, output }, { signal }) => {
    checkOutputs([output], [...clean, ...disturbed]);
    const profile = trainProfile(
      await readPlanes(await readFiles(clean, signal)),
      await readPlanes(await readFiles(disturbed, signal)),
    );
    await writeWhole([{ path: output, parts: [Buffer.from(profileText(profile))] }], signal);
    return { json: profile, lines: [describeProfile(profile), `Wrote ${output}`] };
  },
);
