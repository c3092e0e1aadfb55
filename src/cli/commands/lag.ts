import { Command } from 'commander';
import { readLag } from '../../recording/readRecordings';
import { defineCommand } from '../command';
import { readInputs } from '../inputs';
import { readOptionsOf } from '../readFlags';

export const lag = defineCommand(
  new Command('lag')
    .description("measure the tracker's lag from a water-tank recording, for --lag")
    .argument('<recording...>', 'the images and the poses: PLUS sequences, or a cine and a table'),
  async (paths, _options, context) => {
    const [files, options] = [await readInputs(paths, context), readOptionsOf(context.readFlags)];
    const { lagMs, correlation } = await readLag(files, context.signal, options);
    return {
      json: { lagMs, correlation },
      lines: [`The lag is ${lagMs} ms (correlation ${correlation.toFixed(3)}). Use --lag=${lagMs}`],
    };
  },
);
