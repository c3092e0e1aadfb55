import manifest from '../../../package.json';
import type { ByteParts } from '../common/bytes';
import { attributes, type Dataset } from './dataset';
import { formatDateTime } from './dateTime';
import { tagOf } from './dictionary';
import { IDENTITY_KEYWORDS, REQUIRED_IDENTITY, type Identity } from './identity';
import { newUid, uidFrom } from './uids';

/** Where an object is made, from the site's options. */
export interface Equipment {
  readonly InstitutionName?: string;
  readonly StationName?: string;
}

/** What every writer takes. With no `StudyInstanceUID`, the series starts a study of its own. */
export interface SeriesOptions extends Identity, Equipment {
  readonly description: string;
  readonly seriesNumber?: number;
  /** By default now. */
  readonly date?: Date;
  /** Makes the new UIDs repeatable. It must differ wherever the content does. */
  readonly uidSeed?: string;
}

export interface NewSeries {
  readonly date: Date;
  /** A UID of this series, the same each time for one purpose. */
  uid(purpose: string): string;
  /** The Patient, Study, Series, Equipment and SOP Common modules of an instance, from 1. */
  instance(instanceNumber: number): Dataset;
}

export function newStudy(date: Date, StudyInstanceUID = newUid()): Identity {
  const stamp = formatDateTime(date);
  return {
    StudyInstanceUID,
    StudyDate: stamp.slice(0, 8),
    StudyTime: stamp.slice(8, 14),
    StudyID: '1',
  };
}

export function startSeries(
  sopClassUid: string,
  modality: string,
  options: SeriesOptions,
): NewSeries {
  const { date = new Date(), uidSeed = newUid() } = options;
  const uid = (purpose: string): string => uidFrom(`${purpose} ${uidSeed}`);
  const stamp = formatDateTime(date);
  const [day, time] = [stamp.slice(0, 8), stamp.slice(8, 14)];
  const common = {
    ...attributes(Object.fromEntries(REQUIRED_IDENTITY.map((keyword) => [keyword, '']))),
    ...attributes(options.StudyInstanceUID ? {} : newStudy(date, uid('study'))),
    ...attributes(Object.fromEntries(IDENTITY_KEYWORDS.map((key) => [key, options[key]]))),
    ...attributes({
      SOPClassUID: sopClassUid,
      Modality: modality,
      SeriesInstanceUID: uid('series'),
      SeriesNumber: options.seriesNumber ?? 1,
      SeriesDescription: options.description,
      SeriesDate: day,
      SeriesTime: time,
      ContentDate: day,
      ContentTime: time,
      InstitutionName: options.InstitutionName,
      StationName: options.StationName,
      Manufacturer: manifest.name,
      ManufacturerModelName: manifest.name,
      DeviceSerialNumber: '0',
      SoftwareVersions: manifest.version,
    }),
  };
  const instance = (InstanceNumber: number): Dataset => ({
    ...common,
    ...attributes({ SOPInstanceUID: uid(`instance ${InstanceNumber}`), InstanceNumber }),
  });
  return { date, uid, instance };
}

export const frameOfReferenceModule = (uid: string): Dataset =>
  attributes({ FrameOfReferenceUID: uid, PositionReferenceIndicator: '' });

/** The Image Pixel module for grey pixels. */
export function pixelModule(
  [Columns, Rows]: readonly number[],
  type: 'uint8' | 'uint16' | 'int16',
  parts: ByteParts,
): Dataset {
  const bits = type === 'uint8' ? 8 : 16;
  return {
    ...attributes({
      SamplesPerPixel: 1,
      PhotometricInterpretation: 'MONOCHROME2',
      Rows,
      Columns,
      BitsAllocated: bits,
      BitsStored: bits,
      HighBit: bits - 1,
      PixelRepresentation: type === 'int16' ? 1 : 0,
    }),
    [tagOf('PixelData')]: { vr: bits === 8 ? 'OB' : 'OW', values: [], parts },
  };
}
