import { frameGroup, number, numbers, text, type Dataset } from './dataset';
import { parseDateTime } from './dateTime';
import { frameCountOf } from './pixels';

const toMicroseconds = (seconds: number): number => Math.round(seconds * 1e6) / 1e6;

function stampOf(dataset: Dataset, frame: number): [number, number] | undefined {
  const content = frameGroup(dataset, frame, 'FrameContentSequence');
  const own = parseDateTime(text(content, 'FrameAcquisitionDateTime'));
  if (own || frameCountOf(dataset) > 1) return own;
  const joined = `${text(dataset, 'AcquisitionDate')}${text(dataset, 'AcquisitionTime')}`;
  return parseDateTime(text(dataset, 'AcquisitionDateTime') ?? joined);
}

/** Seconds after the first frame, for all frames of the instances; nothing if there is no clock. */
export function readFrameTimesS(datasets: readonly Dataset[]): number[] | undefined {
  const stamps = datasets.flatMap((dataset) =>
    Array.from({ length: frameCountOf(dataset) }, (_, frame) => stampOf(dataset, frame)),
  );
  if (stamps.every((stamp) => stamp !== undefined)) {
    const times = stamps.map(([whole, part]) =>
      toMicroseconds(whole - stamps[0][0] + (part - stamps[0][1])),
    );
    if (times.some(Boolean)) return times;
  }
  if (datasets.length > 1) return undefined;
  const stepsMs = numbers(datasets[0], 'FrameTimeVector');
  let elapsedMs = 0;
  if (stepsMs.length === stamps.length) return stepsMs.map((step) => (elapsedMs += step) / 1000);
  const stepMs = number(datasets[0], 'FrameTime');
  return stepMs ? stamps.map((_, frame) => (frame * stepMs) / 1000) : undefined;
}
