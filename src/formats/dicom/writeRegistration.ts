import { IDENTITY, toRows, type Affine } from '../../geometry/affine';
import { attributes, type Dataset } from './dataset';
import { encodeDicom } from './encode';
import { frameOfReferenceModule, startSeries, type SeriesOptions } from './modules';
import { FORMAT_VERSION, privateBlock } from './privateBlock';
import { commonReferenceModule, instanceReferences } from './references';
import { instancesOf, REGISTRATION_TYPES, UNTRUSTED_LABEL } from './registration';
import type {
  AlignmentMethod,
  RegisteredImages,
  RegisteredPair,
  StoredAlignment,
} from './registration';
import { SOP_CLASS } from './uids';

const HOW: Record<AlignmentMethod, string> = {
  manual: 'by hand',
  landmarks: 'by landmarks',
  automatic: 'automatic',
};

function registrationItem(
  images: RegisteredImages,
  frameUid: string,
  toCt: Affine,
  type: keyof typeof REGISTRATION_TYPES,
): Dataset {
  const [CodeValue, CodeMeaning] = REGISTRATION_TYPES[type];
  const references = instanceReferences(instancesOf(images));
  const matrix = attributes({
    FrameOfReferenceTransformationMatrixType: 'RIGID',
    FrameOfReferenceTransformationMatrix: toRows(toCt),
  });
  return attributes({
    FrameOfReferenceUID: frameUid,
    ReferencedImageSequence: references.length > 0 ? references : undefined,
    MatrixRegistrationSequence: attributes({
      // Decimal strings round the matrix, so its doubles go beside them.
      MatrixSequence: { ...matrix, ...privateBlock({ exactMatrix: toRows(toCt) }) },
      RegistrationTypeCodeSequence: attributes({
        CodeValue,
        CodingSchemeDesignator: 'DCM',
        CodeMeaning,
      }),
    }),
  });
}

/**
 * A Spatial Registration in the CT's study and frame of reference: first the CT with the identity,
 * then the ultrasound with `usToCt`. Images that have no frame of reference are given a new one.
 */
export function writeRegistration(
  { usToCt, method, untrusted }: Required<StoredAlignment>,
  { ultrasound, ct }: RegisteredPair,
  options: Pick<SeriesOptions, 'date' | 'uidSeed' | 'seriesNumber'> = {},
): Uint8Array<ArrayBuffer> {
  const referenced = [...ct.series, ...ultrasound.series];
  const identity = referenced.find(({ source }) => source)?.identity ?? {};
  const description = `${untrusted ? 'NOT TRUSTED: ' : ''}Ultrasound to CT, ${HOW[method]}`;
  const series = startSeries(SOP_CLASS.spatialRegistration, 'REG', {
    ...identity,
    ...options,
    description,
  });
  const ctFrame = ct.frameOfReferenceUid ?? series.uid('CT frame');
  const usFrame = ultrasound.frameOfReferenceUid ?? series.uid('tracker frame');
  return encodeDicom({
    ...series.instance(1),
    ...frameOfReferenceModule(ctFrame),
    ...commonReferenceModule(referenced, identity.StudyInstanceUID),
    ...attributes({
      Laterality: '',
      ContentLabel: untrusted ? UNTRUSTED_LABEL : 'US_TO_CT',
      ContentDescription: description,
      ContentCreatorName: '',
      RegistrationSequence: [
        registrationItem(ct, ctFrame, IDENTITY, 'identity'),
        registrationItem(ultrasound, usFrame, usToCt, method),
      ],
    }),
    ...privateBlock({ formatVersion: [FORMAT_VERSION] }),
  });
}
