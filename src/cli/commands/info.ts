import { Command } from 'commander';
import type { Recording } from '../../recording/readRecordings';
import { finestSpacingMm } from '../../geometry/grid';
import { fitGrid } from '../../reconstruct/fitGrid';
import { pixelSizeMm as pixelSizeOf } from '../../sweep/footprint';
import { checkHealth, describeHealth } from '../../tracking/health';
import { defineCommand } from '../command';
import { loadRecordings, SWEEPS_HELP } from '../inputs';
import { describeMask, writeMaskPicture } from '../maskReport';
import { brief, describeFrames, summarizeFrames, sweepEntries } from '../summary';

function describe(recording: Recording): { sweeps: object[]; health: object[]; lines: string[] } {
  const { name, sweep, transformChain, maskSource, maskShape } = recording;
  const { width, height, frames, mask, frameOfReferenceUid } = sweep;
  const pixelSizeMm = pixelSizeOf(sweep);
  const durationS = (frames[frames.length - 1].timeS ?? NaN) - (frames[0].timeS ?? NaN);
  const maskShare = mask.reduce((sum, kept) => sum + kept, 0) / mask.length;
  const facts = {
    width,
    height,
    pixelSizeMm,
    durationS,
    maskShare,
    maskSource,
    maskShape,
    transformChain,
  };
  const entries = sweepEntries(recording);
  const ranges = entries.map(({ firstFrame, lastFrame }) => `${firstFrame}-${lastFrame}`);
  const findings = checkHealth(sweep, finestSpacingMm(fitGrid([sweep], recording.spacingMm)));
  const health = findings.length > 0 ? describeHealth(findings) : ['No tracking faults found'];
  return {
    health: findings.map((finding) => ({ file: name, ...finding })),
    sweeps: entries.map((entry) => ({ ...entry, ...facts, frameOfReferenceUid })),
    lines: [
      name,
      `  ${describeFrames(summarizeFrames([recording]))}` +
        (durationS ? `, over ${brief(durationS)} s` : ''),
      `  ${width} x ${height} pixels of ${pixelSizeMm.map(brief).join(' x ')} mm, ` +
        `${Math.round(100 * maskShare)}% inside the mask`,
      `  ${describeMask(recording)}`,
      `  ${ranges.length === 1 ? '1 sweep' : `${ranges.length} sweeps`}: frames ${ranges.join(', ')}`,
      `  Poses from ${transformChain.join(', then ')}`,
      ...health.map((line) => `  ${line}`),
    ],
  };
}

export const info = defineCommand<{ maskPicture?: string }>(
  new Command('info')
    .description('describe recordings: frames, pixel size, tracking')
    .argument('<sweep...>', SWEEPS_HELP)
    .option('--mask-picture <file.png>', 'draw the mask over the frames, to check it'),
  async (paths, { maskPicture }, context) => {
    const recordings = await loadRecordings(paths, context);
    if (maskPicture) await writeMaskPicture(recordings, maskPicture, paths);
    const reports = recordings.map(describe);
    return {
      json: {
        ...summarizeFrames(recordings),
        sweeps: reports.flatMap(({ sweeps }) => sweeps),
        health: reports.flatMap(({ health }) => health),
      },
      lines: reports.flatMap(({ lines }) => lines),
    };
  },
);
