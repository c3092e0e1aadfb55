// What the lists of recordings and of fixed images offer.
import { formatDate } from '../../src/formats/dicom/dateTime';
import { namesHeart, VOLUME_DESCRIPTIONS } from '../../src/formats/dicom/derivedNames';
import { movingSourcesOf } from '../../src/visit/visit';
import type { FoundSeries } from '../host/search';
import type { Series } from '../host/studySeries';
import { EXTENSION_ID } from '../ids';
import type { State } from './state';

function isCardiac({ instances: [{ ImageType, BodyPartExamined }] }: Series): boolean {
  return namesHeart(`${ImageType}`.split(/[,\\]/)[2], BodyPartExamined);
}

const isOwnVolume = ({ kind, instances }: Series): boolean =>
  kind === 'volume' && instances[0].Manufacturer === EXTENSION_ID;

/**
 * The study's ultrasound that can give a volume. Each Save may store a volume of ours, so those are
 * listed only where they stand for a recording that the study lacks, and then only the newest.
 */
export function recordingsIn(series: readonly Series[]): Series[] {
  const hasSweep = series.some(({ kind }) => kind === 'tracked');
  const newest = series.findLast(
    (each) => isOwnVolume(each) && !each.label.includes(VOLUME_DESCRIPTIONS.flow),
  );
  return series.filter((each) =>
    isOwnVolume(each)
      ? !hasSweep && each === newest
      : each.kind !== 'other' && !(each.kind === 'cine' && isCardiac(each)),
  );
}

/** With its date and time, and its place among any others that read the same. */
export function labelsOf(series: readonly Series[]): string[] {
  const labels = series.map(({ label, instances: [first] }) => {
    const level = ['Content', 'Series', 'Study'].find((each) => first[`${each}Date`]);
    const date = level && formatDate(`${first[`${level}Date`]}${first[`${level}Time`] ?? ''}`);
    return date ? `${label} (${date})` : label;
  });
  return labels.map((label, at) => {
    const places = [...labels.keys()].filter((other) => labels[other] === label);
    return places.length > 1 ? `${label}, ${places.indexOf(at) + 1} of ${places.length}` : label;
  });
}

export function labelOfFixed({ identity }: State, series: FoundSeries): string {
  const { studyUid, modality, description, studyDate } = series;
  const isOwn = studyUid === identity.StudyInstanceUID;
  const date = studyDate ?? (isOwn ? identity.StudyDate : undefined);
  const study = [isOwn ? 'this study' : 'other study', date && formatDate(date)].filter(Boolean);
  return `${modality}: ${description} (${study.join(', ')})`;
}

/** Of a study's ultrasound, our saved volumes count only in place of a recording, and only the newest. */
function isRecording(found: readonly FoundSeries[], series: FoundSeries): boolean {
  const isDerived = ({ manufacturer, description }: FoundSeries): boolean =>
    manufacturer === EXTENSION_ID && description.includes(VOLUME_DESCRIPTIONS.volume);
  const isFlow = ({ description }: FoundSeries): boolean =>
    description.includes(VOLUME_DESCRIPTIONS.flow);
  const usable = found.filter(
    (each) =>
      each.studyUid === series.studyUid && each.modality === 'US' && !each.isFlat && !isFlow(each),
  );
  const isPreferred = (other: FoundSeries): boolean =>
    !isDerived(other) || (other.seriesNumber ?? 0) > (series.seriesNumber ?? 0);
  return usable.includes(series) && !(isDerived(series) && usable.some(isPreferred));
}

export function canBeFixed(state: State, series: FoundSeries): boolean {
  const { modality, manufacturer, instanceCount, isFlat, studyUid, seriesUid } = series;
  if (modality === 'CT') return !isFlat && instanceCount !== 2;
  // We save the ultrasound as MR slices for planning systems.
  if (modality === 'MR') return !isFlat && instanceCount !== 2 && manufacturer !== EXTENSION_ID;
  if (modality !== 'US') return false;
  if (studyUid !== state.identity.StudyInstanceUID) return isRecording(state.found ?? [], series);
  const open = movingSourcesOf(state).series.map(({ source }) => source?.seriesInstanceUid);
  const isOtherSweep = (each: Series): boolean =>
    each.kind !== 'cine' &&
    !isOwnVolume(each) &&
    each !== state.opened?.series &&
    each.instances[0].SeriesInstanceUID === seriesUid;
  return !open.includes(seriesUid) && recordingsIn(state.series).some(isOtherSweep);
}
