import { HANDLERS } from '../ids';
import { subscribe, type Host } from './host';
import type { DisplaySet, Instance } from './ohif';

/** A set of images in the open study. */
export interface Series {
  /** The host's id for its display set. */
  readonly uid: string;
  readonly label: string;
  readonly modality: string;
  readonly instances: readonly Instance[];
  /** A guess from the metadata. Only reading the files tells whether their poses are usable. */
  readonly kind: 'tracked' | 'volume' | 'cine' | 'other';
}

function hasPoses(instance: Instance): boolean {
  const groups = instance.PerFrameFunctionalGroupsSequence as Instance[] | undefined;
  const inGroups = groups?.some((g) => g.PlanePositionSequence ?? g.PlanePositionVolumeSequence);
  return Boolean(inGroups || instance.ImagePositionPatient);
}

const ENHANCED_US_VOLUME = '1.2.840.10008.5.1.4.1.1.6.2';

/** The planes of a finished volume have poses too. One that is not derived may still be a sweep. */
const isVolume = ({ SOPClassUID, ImageType, DimensionOrganizationType }: Instance): boolean =>
  SOPClassUID === ENHANCED_US_VOLUME &&
  (`${ImageType}`.startsWith('DERIVED') || DimensionOrganizationType === '3D');

const itemsOf = (sequence: unknown): Instance[] =>
  (sequence ? [sequence].flat() : []) as Instance[];

/** The study's registrations that place single frames of these instances. */
export function frameRegistrationsOf(
  { services }: Host,
  instances: readonly Instance[],
): Instance[] {
  const isFrame = (image: Instance): boolean =>
    Boolean(image.ReferencedFrameNumber) &&
    instances.some(({ SOPInstanceUID }) => SOPInstanceUID === image.ReferencedSOPInstanceUID);
  const placesFrames = ({ RegistrationSequence }: Instance): boolean =>
    itemsOf(RegistrationSequence).filter((item) =>
      itemsOf(item.ReferencedImageSequence).some(isFrame),
    ).length > 1;
  return services.displaySetService
    .getActiveDisplaySets()
    .filter(({ Modality }) => Modality === 'REG')
    .flatMap((set) => set.instances ?? [])
    .filter(placesFrames);
}

function kindOf(host: Host, { Modality, instances = [] }: DisplaySet): Series['kind'] {
  const frameCount = instances.reduce((sum, each) => sum + Number(each.NumberOfFrames ?? 1), 0);
  if (Modality !== 'US' || frameCount < 2) return 'other';
  if (instances.every(isVolume)) return 'volume';
  if (instances.some(hasPoses) || frameRegistrationsOf(host, instances).length > 0)
    return 'tracked';
  return frameCount > instances.length ? 'cine' : 'other';
}

const OWN_HANDLERS: readonly string[] = Object.values(HANDLERS);

/**
 * Filters by study, because the host also loads the patient's other studies once the user expands
 * them.
 */
export function listSeries(host: Host, studyUid: string): Series[] {
  return host.services.displaySetService
    .getActiveDisplaySets()
    .filter((set) => set.StudyInstanceUID === studyUid)
    .filter((set) => !set.unsupported && !OWN_HANDLERS.includes(set.SOPClassHandlerId))
    .sort((a, b) => Number(a.SeriesNumber ?? 0) - Number(b.SeriesNumber ?? 0))
    .map((set) => ({
      uid: set.displaySetInstanceUID,
      label: set.SeriesDescription || `${set.Modality} series ${set.SeriesNumber ?? ''}`.trim(),
      modality: set.Modality ?? '',
      instances: set.instances ?? [],
      kind: kindOf(host, set),
    }));
}

export function onSeriesAdded(host: Host, listener: () => void): void {
  subscribe(host.services.displaySetService, 'DISPLAY_SETS_ADDED', listener, host.closed);
}

/** Any instance of the study that the user opened, for its patient and study attributes. */
export function studyInstance({ services }: Host): Instance | undefined {
  const studyUid = services.hangingProtocolService.getState()?.activeStudyUID;
  return services.displaySetService
    .getActiveDisplaySets()
    .find((set) => set.StudyInstanceUID === studyUid && set.instances?.length)?.instances?.[0];
}

/** Takes over dropping a thumbnail on a view and double-clicking one, which would mix the views. */
export function onSeriesPicked({ services }: Host, pick: (uid: string) => void): void {
  services.customizationService.setCustomizations({
    customOnDropHandler: {
      $set: async ({ displaySetInstanceUID }: DisplaySet) => {
        pick(displaySetInstanceUID);
        return { handled: true };
      },
    },
    'studyBrowser.thumbnailDoubleClickCallback': { $set: { callbacks: [() => pick] } },
  });
}

/** The Series Instance UID of one of the host's display sets. */
export const seriesUidOf = ({ services }: Host, displaySetUid: string): string | undefined =>
  services.displaySetService.getDisplaySetByUID(displaySetUid)?.instances?.[0]?.SeriesInstanceUID;

/** A series that the host has loaded, in any study and mode. */
export function findSeries(host: Host, uid: string): Series | undefined {
  const studyUid = host.services.displaySetService.getDisplaySetByUID(uid)?.StudyInstanceUID;
  return studyUid ? listSeries(host, studyUid).find((each) => each.uid === uid) : undefined;
}

export const isSeriesLoaded = ({ services }: Host, seriesUid: string): boolean =>
  services.displaySetService
    .getActiveDisplaySets()
    .some((set) => set.SeriesInstanceUID === seriesUid);
