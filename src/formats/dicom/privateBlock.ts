import { InputError } from '../../common/errors';
import type { SkipReason } from '../../sweep/sweep';
import { bytesOf } from '../common/bytes';
import { toScalars } from '../raster/scalars';
import type { Dataset, Element, Value } from './dataset';
import { decodeValues } from './parse';

const GROUP = '0077';
const CREATOR = 'TRACKED US POSE 1';

/** Raise it only for a change that an older reader would misread. */
export const FORMAT_VERSION = 1;
/** A sweep in RGB, with flow in the colours of `paintFlow`. All else is still written as version 1. */
export const PAINTED_FLOW_VERSION = 2;
/** A sweep with doubts about its geometry, which an older reader would drop. */
export const DOUBTS_VERSION = 3;

/** Element offset and VR. The first three lie in each Frame Content item, the rest at the top. */
const FIELDS = {
  trackingStatus: ['01', 'CS'],
  imageToReference: ['02', 'FD'],
  imageStatus: ['03', 'CS'],
  formatVersion: ['10', 'US'],
  maskRuns: ['11', 'OB'],
  spacingMm: ['12', 'FD'],
  doubts: ['13', 'UT'],
  // One of these marks an untracked cine, whose poses are approximate.
  slideMm: ['14', 'FD'],
  fanDeg: ['15', 'FD'],
  // In each Matrix Sequence item of a registration.
  exactMatrix: ['20', 'FD'],
  // At the top of a saved volume, segmentation or structure set.
  record: ['30', 'UT'],
} as const;

/** The tracking status of the frames that a cine leaves out. */
export const CINE_STATUSES: Partial<Record<SkipReason, string>> = {
  'at rest': 'AT_REST',
  trimmed: 'TRIMMED',
};

type Field = keyof typeof FIELDS;

export function privateBlock(fields: { [Name in Field]?: Value[] | Uint8Array }): Dataset {
  const block: Record<string, Element> = { [`${GROUP}0010`]: { vr: 'LO', values: [CREATOR] } };
  for (const [name, content] of Object.entries(fields)) {
    if (!content) continue;
    const [offset, vr] = FIELDS[name as Field];
    block[`${GROUP}10${offset}`] = Array.isArray(content)
      ? { vr, values: content }
      : { vr, values: [], parts: [content] };
  }
  return block;
}

/** Archives may move a block, so it is found by its creator. */
function privateElement(dataset: Dataset = {}, field: Field): Element | undefined {
  const creator = Object.keys(dataset).find(
    (tag) => tag.startsWith(`${GROUP}00`) && dataset[tag]?.values[0] === CREATOR,
  );
  return creator ? dataset[`${GROUP}${creator.slice(6)}${FIELDS[field][0]}`] : undefined;
}

export function privateValues(dataset: Dataset | undefined, field: Field): readonly Value[] {
  const found = privateElement(dataset, field);
  // Implicit VR drops a private element's VR, and leaves only its bytes.
  return found?.parts ? decodeValues(found.parts[0], FIELDS[field][1]) : (found?.values ?? []);
}

export function checkFormatVersion(dataset: Dataset): void {
  const [version] = privateValues(dataset, 'formatVersion');
  if (Number(version) > DOUBTS_VERSION) {
    throw new InputError(
      `It was written in format ${version} by a newer release. Update ohif-freehand-us to open it.`,
    );
  }
}

/** The lengths of alternating runs of 0 and 1, starting with 0, as 32-bit numbers. */
export function encodeMask(mask: Uint8Array): Uint8Array {
  const runs = [0];
  for (const kept of mask) {
    if (runs.length % 2 === (kept ? 1 : 0)) runs.push(0);
    runs[runs.length - 1]++;
  }
  return bytesOf(Uint32Array.from(runs));
}

export function storedMask(dataset: Dataset, pixelCount: number): Uint8Array | undefined {
  const bytes = privateElement(dataset, 'maskRuns')?.parts?.[0];
  if (!bytes) return undefined;
  const mask = new Uint8Array(pixelCount);
  let start = 0;
  toScalars(bytes.subarray(0, bytes.length & ~3), 'uint32').forEach((run, index) => {
    mask.fill(index % 2, start, start + run);
    start += run;
  });
  if (start === pixelCount) return mask;
  throw new InputError('Its mask does not fit its frames. Convert the recording again.');
}
