import { useMemo, type ReactElement } from 'react';
import type { Recording } from '../../../src/recording/readRecordings';
import type { FrameRange } from '../../../src/sweep/split';
import { checkHealth, describeHealth, nameOfFault, type Fault } from '../../../src/tracking/health';
import type { SweepList } from '../../../src/visit/sweepList';
import { sweepColour } from '../../state/format';
import { Note } from '../controls';

const FAULT_COLOURS: Record<Fault, string> = {
  'drop-out': '#ff7b72',
  jump: '#ffffff',
  frozen: '#c297ff',
  'too-fast': '#ffd95a',
};

interface Props {
  readonly recording: Recording;
  /** Its index among the recordings. */
  readonly index: number;
  readonly entries: SweepList;
  readonly spacingMm: number;
}

/** A recording's frames from left to right: its sweeps below, its tracking faults above. */
export function TrackingTimeline({
  recording: { name, sweep },
  index,
  entries,
  spacingMm,
}: Props): ReactElement {
  const findings = useMemo(() => checkHealth(sweep, spacingMm), [sweep, spacingMm]);
  const span = ({ firstFrame, lastFrame }: FrameRange): { left: string; width: string } => ({
    left: `${(100 * firstFrame) / sweep.frames.length}%`,
    width: `${(100 * (lastFrame - firstFrame + 1)) / sweep.frames.length}%`,
  });
  const faults = [...new Set(findings.map(({ fault }) => fault))];
  return (
    <div className="fus-health" role="group" aria-label={`Tracking of ${name}`} title={name}>
      <div className="fus-timeline" aria-hidden>
        {entries.map(
          (entry, at) =>
            entry.recording === index && (
              <i key={at} style={{ ...span(entry), background: sweepColour(at) }} />
            ),
        )}
        {findings.map((finding, at) => (
          <b
            key={at}
            title={nameOfFault(finding.fault)}
            style={{ ...span(finding), background: FAULT_COLOURS[finding.fault] }}
          />
        ))}
      </div>
      {faults.length === 0 && <Note>No tracking faults found.</Note>}
      {faults.map((fault) => (
        <p key={fault} className="fus-note">
          <b style={{ background: FAULT_COLOURS[fault] }} />
          {describeHealth(
            findings.filter((finding) => finding.fault === fault),
            1,
          )}
        </p>
      ))}
    </div>
  );
}
