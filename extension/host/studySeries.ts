import { describesSavedVolume } from '../../src/formats/dicom/derivedNames';
import { HANDLERS } from '../ids';
import type { Host } from './host';
import type { DisplaySet, Instance } from './ohif';

/** A set of images in the open study. */
export interface Series {
  /** The host's id for its display set. */
  readonly uid: string;
  readonly label: string;
  readonly modality: string;
  readonly instances: readonly Instance[];
  /** A guess from the metadata. Only reading the files tells whether their poses are usable. */
  readonly kind: 'tracked' | 'cine' | 'other';
}

function hasPoses(instance: Instance): boolean {
  const groups = instance.PerFrameFunctionalGroupsSequence as Instance[] | undefined;
  const inGroups = groups?.some((g) => g.PlanePositionSequence ?? g.PlanePositionVolumeSequence);
  return Boolean(inGroups || instance.ImagePositionPatient);
}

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
  if (instances.some(hasPoses) || frameRegistrationsOf(host, instances).length > 0)
    return 'tracked';
  return frameCount > instances.length ? 'cine' : 'other';
}

const OWN_HANDLERS: readonly string[] = Object.values(HANDLERS);

/** The host can also hold the patient's other studies, once the user unfolds them. */
export function listSeries(host: Host, studyUid: string): Series[] {
  const all = host.services.displaySetService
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
  // The planes of a volume that we saved have poses too, but stand in for a sweep only where there is none.
  const isSaved = ({ label }: Series): boolean => describesSavedVolume(label);
  const hasSweep = all.some((series) => series.kind === 'tracked' && !isSaved(series));
  return all.map((series) => (hasSweep && isSaved(series) ? { ...series, kind: 'other' } : series));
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
