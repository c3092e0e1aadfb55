// What is reported of a visit: in the panel, the copied text, the table, the DICOM report and the page.
import { compose, fromRows, IDENTITY, invert } from '../geometry/affine';
import { diametersOf, type ReadingAxes } from '../measure/diameters';
import type { Finding } from '../measure/finding';
import { dateOf } from '../measure/findingText';
import type { PageRequest } from '../measure/page/content';
import { reportText } from '../measure/reportText';
import { WARNING_TEXTS } from '../segment/warnings';
import { uprightPose } from '../sweep/planes';
import { describeAlignment, fixedNameOf, registrationOf, statusOfAlignment } from './align';
import { doubtsOf, isApproximate, isApproximateCaliper, staleWarningsOf } from './doubts';
import { planStructuresOf } from './planStructures';
import { onImage, ULTRASOUND, ultrasoundOutlines } from './visit';
import type { NamedCaliper, NamedOutline, ReconstructedVisit, Visit } from './visit';

/** The patient's axes need an alignment that is trusted. A volume of another program has none. */
function readingAxesOf(visit: Visit): ReadingAxes | undefined {
  const { images, ultrasound, finished } = visit;
  const image = images.find(
    (each) => each.modality !== 'US' && statusOfAlignment(visit, each) === 'trusted',
  );
  const usToFixed = image && registrationOf(visit, image)?.usToFixed;
  if (usToFixed) return { of: 'patient', toAxes: usToFixed };
  if (ultrasound?.sweeps.length) return { of: 'probe', toAxes: uprightPose(ultrasound.sweeps) };
  const { upright, trackerToFrame } = finished?.record ?? {};
  const toTracker = trackerToFrame ? invert(fromRows(trackerToFrame)) : IDENTITY;
  return upright && { of: 'probe', toAxes: compose(fromRows(upright), toTracker) };
}

function staleMarginOf(outlines: readonly NamedOutline[], { marginOf }: NamedOutline): string[] {
  const inner =
    marginOf && outlines.find(({ trackingUid }) => trackingUid === marginOf.trackingUid);
  const hasChanged = inner && Math.abs(inner.metrics.volumeMl / marginOf.volumeMl - 1) > 1e-6;
  return hasChanged
    ? [`${inner.name} has changed since this margin was made. Add the margin again.`]
    : [];
}

/** The ultrasound's outlines, as they go into any text or object. */
export function findingsOf(visit: Visit): (NamedOutline & Finding)[] {
  const outlines = ultrasoundOutlines(visit);
  const axes = outlines.length > 0 ? readingAxesOf(visit) : undefined;
  const findings = outlines.map((outline) => ({
    ...outline,
    date: visit.identity.StudyDate,
    diameters: diametersOf(outline, axes),
    warnings: [
      ...staleWarningsOf(visit, outline),
      ...staleMarginOf(outlines, outline),
      ...outline.warnings,
    ],
  }));
  if (!isApproximate(visit)) return findings;
  return findings.map((finding) => ({
    ...finding,
    isApproximate: true,
    warnings: [...new Set([WARNING_TEXTS.approximate, ...finding.warnings])],
    warningCodes: ['approximate', ...finding.warningCodes],
  }));
}

/** Each says whether its value is approximate. */
export const markedCalipers = (visit: Visit): NamedCaliper[] =>
  visit.calipers.map((each) =>
    isApproximateCaliper(visit, each) ? { ...each, isApproximate: true } : each,
  );

/** Those in millimetres. Each says which image it lies on, where that is not the ultrasound. */
export function reportedCalipers(visit: Visit): NamedCaliper[] {
  return markedCalipers(visit).flatMap((caliper) => {
    const { image, stated, name, tool } = caliper;
    if (image === ULTRASOUND) return caliper;
    const fixed = visit.images.find(({ id }) => id === image);
    if (!fixed && !stated?.isCalibrated) return [];
    const place = fixed ? fixedNameOf({ fixed }) : 'another series';
    return { ...caliper, name: `${name || tool} on ${place}` };
  });
}

/** Those of the earlier visit that is open which have no outline in this one. */
export function missingLesionsOf(visit: Visit): NamedOutline[] {
  const own = ultrasoundOutlines(visit).map(({ trackingUid }) => trackingUid);
  const earlier = visit.fixed?.modality === 'US' ? onImage(visit.outlines, visit.fixed.id) : [];
  const planned = planStructuresOf(visit);
  return earlier
    .filter((each) => !each.marginOf && !planned.includes(each))
    .filter(({ trackingUid }) => !trackingUid || !own.includes(trackingUid));
}

export const missingLesionDoubtsOf = (visit: Visit): string[] =>
  missingLesionsOf(visit).map(
    ({ name }) => `${name}, of the earlier visit, is not outlined in this one.`,
  );

function remarksOn(visit: Visit): Pick<PageRequest, 'notes' | 'doubts'> {
  const isCompared = ultrasoundOutlines(visit).some(({ history }) => history);
  const earlier = isCompared ? visit.images.filter(({ modality }) => modality === 'US') : [];
  const alignments = earlier.map((image) => ({
    text: `The visit of ${dateOf({ date: image.identity.StudyDate })}: ${describeAlignment(visit, image)}.`,
    isTrusted: statusOfAlignment(visit, image) === 'trusted',
  }));
  return {
    notes: alignments.flatMap(({ text, isTrusted }) => (isTrusted ? text : [])),
    doubts: [
      ...alignments.flatMap(({ text, isTrusted }) => (isTrusted ? [] : text)),
      ...missingLesionDoubtsOf(visit),
      ...doubtsOf(visit),
    ],
  };
}

/** A few lines for a radiologist's report. They name no patient. */
export function reportTextOf(visit: Visit): string {
  const { notes, doubts } = remarksOn(visit);
  const [findings, calipers] = [findingsOf(visit), reportedCalipers(visit)];
  return reportText({ findings, calipers, notes: [...notes, ...doubts] });
}

/** The rest is large, or differs after Restore, which would make a saved page look unsaved. */
const PRINTED = [
  'name',
  'side',
  'site',
  'note',
  'colour',
  'method',
  'isByHand',
  'isApproximate',
  'warnings',
  'mask',
  'metrics',
  'diameters',
  'volumeRangeMl',
  'guessedShare',
  'date',
  'history',
] as const;

export function findingsPageOf(visit: ReconstructedVisit): PageRequest {
  const { grid, voxels } = visit.ultrasound.volume;
  return {
    identity: visit.identity,
    volume: { grid, voxels },
    axes: readingAxesOf(visit),
    findings: findingsOf(visit).map(
      (finding) =>
        Object.fromEntries(PRINTED.map((key) => [key, finding[key]])) as unknown as Finding,
    ),
    calipers: reportedCalipers(visit).map(({ tool, name, pointsMm, isApproximate: mark }) => ({
      tool,
      name,
      pointsMm,
      isApproximate: mark,
    })),
    ...remarksOn(visit),
  };
}
