import { Command } from 'commander';
import { decodeText } from '../../formats/common/bytes';
import { withFileName } from '../../formats/common/inputFile';
import { readWhole } from '../../runtime/readWhole';
import { writeWhole } from '../../runtime/writeWhole';
import { describeVerdict, checkTracker } from '../../tracking/checkTracker';
import { DEFAULT_PROFILE, describeProfile, parseProfile } from '../../tracking/profile';
import type { TrackerProfile } from '../../tracking/profile';
import { readPlanes } from '../../tracking/readPlanes';
import { trackerReport } from '../../tracking/report';
import { defineCommand } from '../command';
import { readFiles } from '../inputs';
import { checkOutputs } from '../outputs';

const readProfile = (name: string): Promise<TrackerProfile> =>
  withFileName(name, async () => parseProfile(decodeText(await readWhole(name))));

export const trackerCheck = defineCommand<{ profile?: string; report?: string }>(
  new Command('tracker-check')
    .description("measure a tracker's errors, and look for interference")
    .argument(
      '<table...>',
      'pose tables of a sensor slid over a plane, one for each of three planes',
    )
    .option(
      '--profile <file.json>',
      'the limit from tracker-train (default: from published errors)',
    )
    .option('--report <out.html>', 'write histograms and maps of the errors'),
  async (paths, { profile, report }, { signal, warnings }) => {
    checkOutputs(report ? [report] : [], profile ? [...paths, profile] : paths);
    const limit = profile ? await readProfile(profile) : DEFAULT_PROFILE;
    const check = checkTracker(await readPlanes(await readFiles(paths, signal)), limit);
    const { positionRmsMm, angleRmsDeg, interference } = check;
    warnings.push(...check.warnings);
    if (report) {
      await writeWhole([{ path: report, parts: [Buffer.from(trackerReport(check))] }], signal);
    }
    const planes = check.planes.map(({ name, samples, positionMm2, angleDeg2, bendMm, score }) => ({
      file: name,
      poses: samples.length,
      positionRmsMm: Math.sqrt(positionMm2),
      angleRmsDeg: Math.sqrt(angleDeg2),
      bendMm,
      score,
    }));
    return {
      json: { positionRmsMm, angleRmsDeg, interference, planes, basis: describeProfile(limit) },
      lines: [
        `Errors: ${positionRmsMm.toFixed(2)} mm and ${angleRmsDeg.toFixed(2)} degrees RMS`,
        describeVerdict(check),
        describeProfile(limit),
        ...(report ? [`Wrote ${report}`] : []),
      ],
    };
  },
);
