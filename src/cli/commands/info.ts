import { Command } from 'commander';
import type { Recording } from '../../formats/recording';
import { pixelSizeMm as pixelSizeOf } from '../../sweep/footprint';
import { defineCommand, type Report } from '../command';
import { loadRecordings, SWEEPS_HELP } from '../inputs';
import { brief, describeFrames, summarizeFrames, sweepEntry } from '../summary';

function describe(recording: Recording): Report {
  const { name, sweep, transformChain } = recording;
  const { width, height, frames, mask, frameOfReferenceUid } = sweep;
  const pixelSizeMm = pixelSizeOf(sweep);
  const durationS = (frames[frames.length - 1].timeS ?? NaN) - (frames[0].timeS ?? NaN);
  const maskShare = mask.reduce((sum, kept) => sum + kept, 0) / mask.length;
  const facts = { width, height, pixelSizeMm, durationS, maskShare, transformChain };
  return {
    json: { ...sweepEntry(recording), ...facts, frameOfReferenceUid },
    lines: [
      name,
      `  ${describeFrames(summarizeFrames([recording]))}` +
        (durationS ? `, over ${brief(durationS)} s` : ''),
      `  ${width} x ${height} pixels of ${pixelSizeMm.map(brief).join(' x ')} mm, ` +
        `${Math.round(100 * maskShare)}% inside the mask`,
      `  Poses from ${transformChain.join(', then ')}`,
    ],
  };
}

export const info = defineCommand(
  new Command('info')
    .description('describe recordings: frames, pixel size, tracking')
    .argument('<sweep...>', SWEEPS_HELP),
  async (paths, _options, context) => {
    const recordings = await loadRecordings(paths, context);
    const reports = recordings.map(describe);
    return {
      json: { ...summarizeFrames(recordings), sweeps: reports.map(({ json }) => json) },
      lines: reports.flatMap(({ lines }) => lines),
    };
  },
);
