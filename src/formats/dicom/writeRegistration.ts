import { IDENTITY, toRows, type Affine } from '../../geometry/affine';
import { attributes, type Dataset } from './dataset';
import { encodeDicom } from './encode';
import { frameOfReferenceModule, startSeries, type Equipment, type SeriesOptions } from './modules';
import { privateBlock } from './privateBlock';
import { commonReferenceModule, instanceReferences } from './references';
import {
  changesFrames,
  instancesOf,
  REGISTRATION_TYPES,
  REGISTRATION_VERSION,
  STATUS_LABELS,
  STATUS_PREFIXES,
  type FixedModality,
  type RegisteredImages,
  type RegisteredPair,
  type RegistrationMethod,
  type StoredRegistration,
} from './registration';
import { SOP_CLASS } from './uids';

/** Each method's words and code. DICOM has no code for an unknown method, and allows none. */
const METHODS: Record<RegistrationMethod, [string, (keyof typeof REGISTRATION_TYPES)?]> = {
  shared: ['one frame of reference', 'identity'],
  manual: ['by hand', 'manual'],
  landmarks: ['by landmarks', 'landmarks'],
  automatic: ['automatic', 'automatic'],
  imported: ['imported'],
};

function registrationItem(
  images: RegisteredImages,
  frameUid: string,
  toFixed: Affine,
  type?: keyof typeof REGISTRATION_TYPES,
): Dataset {
  const [CodeValue, CodeMeaning] = type ? REGISTRATION_TYPES[type] : [];
  const references = instanceReferences(instancesOf(images));
  const matrix = attributes({
    FrameOfReferenceTransformationMatrixType: 'RIGID',
    FrameOfReferenceTransformationMatrix: toRows(toFixed),
  });
  return attributes({
    FrameOfReferenceUID: frameUid,
    ReferencedImageSequence: references.length > 0 ? references : undefined,
    MatrixRegistrationSequence: attributes({
      // Decimal strings round the matrix, so its doubles go beside them.
      MatrixSequence: { ...matrix, ...privateBlock({ exactMatrix: toRows(toFixed) }) },
      RegistrationTypeCodeSequence: type
        ? attributes({ CodeValue, CodingSchemeDesignator: 'DCM', CodeMeaning })
        : [],
    }),
  });
}

export interface RegistrationToWrite {
  readonly registration: StoredRegistration;
  readonly sources: RegisteredPair;
  readonly modality: FixedModality;
}

/**
 * A Spatial Registration in the fixed image's study and frame of reference: first that image with the
 * identity, then the ultrasound with `usToFixed`. Images with no frame of reference get a new one.
 */
export function writeRegistration(
  { registration, sources: { moving, fixed }, modality }: RegistrationToWrite,
  options: Pick<SeriesOptions, 'date' | 'uidSeed' | 'seriesNumber'> & Equipment = {},
): Uint8Array<ArrayBuffer> {
  const { usToFixed, status, ...record } = registration;
  const [how, type] = METHODS[record.method];
  const referenced = [...fixed.series, ...moving.series];
  const identity =
    referenced.find((each) => each.source ?? each.identity.StudyInstanceUID)?.identity ?? {};
  const target = modality === 'US' ? 'earlier US' : modality;
  // There is no room for both, and the method has a code of its own.
  const ending = record.doubts ? ' (with warnings)' : `, ${how}`;
  const description = `${STATUS_PREFIXES[status]}Ultrasound to ${target}${ending}`;
  const series = startSeries(SOP_CLASS.spatialRegistration, 'REG', {
    ...identity,
    ...options,
    description,
  });
  const fixedFrame = fixed.frameOfReferenceUid ?? series.uid('CT frame');
  const movingFrame = moving.frameOfReferenceUid ?? series.uid('tracker frame');
  // Version 1 readers understand everything but corrections, so only those raise the version.
  const version =
    record.corrections && changesFrames(record.corrections) ? REGISTRATION_VERSION : 1;
  return encodeDicom({
    ...series.instance(1),
    ...frameOfReferenceModule(fixedFrame),
    ...commonReferenceModule(referenced, identity.StudyInstanceUID),
    ...attributes({
      Laterality: '',
      PatientPosition: fixed.patientPosition,
      ContentLabel: status === 'trusted' ? `US_TO_${modality}` : STATUS_LABELS[status],
      ContentDescription: description,
      ContentCreatorName: record.signature?.made?.by ?? '',
      RegistrationSequence: [
        registrationItem(fixed, fixedFrame, IDENTITY, 'identity'),
        registrationItem(moving, movingFrame, usToFixed, type),
      ],
    }),
    ...privateBlock({ formatVersion: [version], record: [JSON.stringify(record)] }),
  });
}
