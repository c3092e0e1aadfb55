// What a fraction needs of a treatment plan: its isocentres, and how the patient lies.
import { InputError } from '../../common/errors';
import { distance, type Vec3 } from '../../geometry/vector';
import { PATIENT_POSITIONS, type PatientPosition } from '../values/treatment';
import { attributes, items, number, numbers, text, type Dataset } from './dataset';
import { encodeDicom } from './encode';
import { identityOf, sourceSeriesOf, type Identity, type SourceSeries } from './identity';
import { frameOfReferenceModule, startSeries, type SeriesOptions } from './modules';
import { SOP_CLASS } from './uids';

export interface Isocentre {
  readonly name: string;
  readonly pointMm: Vec3;
}

export interface Plan {
  readonly label: string;
  readonly identity: Identity;
  readonly source: SourceSeries;
  readonly frameOfReferenceUid?: string;
  /** The instance of its structure set. */
  readonly structureSetUid?: string;
  /** Undefined if it states none, or several. */
  readonly patientPosition?: PatientPosition;
  /** Each place once. */
  readonly isocentres: readonly Isocentre[];
}

const RT_PLAN = '1.2.840.10008.5.1.4.1.1.481.5';
const RT_ION_PLAN = '1.2.840.10008.5.1.4.1.1.481.8';
const SAME_POINT_MM = 0.1;

function toIsocentres(name: string, values: readonly number[]): Isocentre[] {
  const [x, y, z] = values;
  return values.length === 3 && Number.isFinite(x + y + z) ? [{ name, pointMm: [x, y, z] }] : [];
}

function isocentresOfBeams(plan: Dataset): Isocentre[] {
  return ['', 'Ion'].flatMap((kind) =>
    items(plan, `${kind}BeamSequence`).flatMap((beam) => {
      const name = text(beam, 'BeamName') ?? `Beam ${number(beam, 'BeamNumber')}`;
      const points = items(beam, `${kind}ControlPointSequence`);
      return points.flatMap((point) => toIsocentres(name, numbers(point, 'IsocenterPosition')));
    }),
  );
}

/** The points that are typed as an isocentre or, where none is, named like one. */
function isocentresOfPoints(set: Dataset): Isocentre[] {
  const itemOf = (list: string, region: Dataset): Dataset | undefined =>
    items(set, list).find(
      (item) => number(item, 'ReferencedROINumber') === number(region, 'ROINumber'),
    );
  const points = items(set, 'StructureSetROISequence').flatMap((region) => {
    const isTyped =
      text(itemOf('RTROIObservationsSequence', region), 'RTROIInterpretedType') === 'ISOCENTER';
    return items(itemOf('ROIContourSequence', region), 'ContourSequence')
      .filter((contour) => text(contour, 'ContourGeometricType') === 'POINT')
      .flatMap((contour) =>
        toIsocentres(text(region, 'ROIName') ?? '', numbers(contour, 'ContourData')),
      )
      .map((point) => ({ point, isTyped }));
  });
  const typed = points.filter(({ isTyped }) => isTyped);
  return (
    typed.length > 0 ? typed : points.filter(({ point }) => /(^|[^a-z])iso/i.test(point.name))
  ).map(({ point }) => point);
}

export const isPlan = (dataset: Dataset): boolean =>
  [RT_PLAN, RT_ION_PLAN].includes(text(dataset, 'SOPClassUID') ?? '');

/** From an RT Plan or RT Ion Plan, or from the points of an RT Structure Set. */
export function readPlan(dataset: Dataset): Plan {
  const isSet = text(dataset, 'SOPClassUID') === SOP_CLASS.structureSet;
  if (!isSet && !isPlan(dataset))
    throw new InputError('It is no RT Plan. Give one, or a structure set with an isocentre point.');
  const all = isSet ? isocentresOfPoints(dataset) : isocentresOfBeams(dataset);
  const positions = new Set(
    items(dataset, 'PatientSetupSequence').map((setup) => text(setup, 'PatientPosition')),
  );
  const frame = isSet ? items(dataset, 'ReferencedFrameOfReferenceSequence')[0] : dataset;
  return {
    label: text(dataset, isSet ? 'StructureSetLabel' : 'RTPlanLabel') ?? 'Plan',
    identity: identityOf(dataset),
    source: sourceSeriesOf([dataset]),
    frameOfReferenceUid: text(frame, 'FrameOfReferenceUID'),
    structureSetUid: isSet
      ? text(dataset, 'SOPInstanceUID')
      : text(items(dataset, 'ReferencedStructureSetSequence')[0], 'ReferencedSOPInstanceUID'),
    patientPosition: PATIENT_POSITIONS.find((each) => positions.size === 1 && positions.has(each)),
    isocentres: all.filter(
      ({ pointMm }, at) =>
        all.findIndex((other) => distance(other.pointMm, pointMm) < SAME_POINT_MM) === at,
    ),
  };
}

/** A plan of set-up beams that give no dose, one for each isocentre. It serves the demo. */
export function writePlan(
  plan: Pick<Plan, 'label' | 'structureSetUid' | 'patientPosition' | 'isocentres'> & {
    frameOfReferenceUid: string;
  },
  options: SeriesOptions,
): Uint8Array<ArrayBuffer> {
  const still = (device: string): Record<string, string | number> => ({
    [`${device}Angle`]: 0,
    [`${device}RotationDirection`]: 'NONE',
  });
  const jaws = (values: Record<string, number | number[]>): Dataset[] =>
    ['X', 'Y'].map((RTBeamLimitingDeviceType) =>
      attributes({ RTBeamLimitingDeviceType, ...values }),
    );
  const beams = plan.isocentres.map(({ name, pointMm }, at) =>
    attributes({
      BeamNumber: at + 1,
      BeamName: name,
      BeamType: 'STATIC',
      RadiationType: 'PHOTON',
      TreatmentMachineName: '',
      TreatmentDeliveryType: 'SETUP',
      BeamLimitingDeviceSequence: jaws({ NumberOfLeafJawPairs: 1 }),
      NumberOfWedges: 0,
      NumberOfCompensators: 0,
      NumberOfBoli: 0,
      NumberOfBlocks: 0,
      NumberOfControlPoints: 2,
      ControlPointSequence: [
        attributes({
          ControlPointIndex: 0,
          CumulativeMetersetWeight: '',
          BeamLimitingDevicePositionSequence: jaws({ LeafJawPositions: [-20, 20] }),
          ...Object.assign(
            {},
            ...['Gantry', 'BeamLimitingDevice', 'PatientSupport', 'TableTopEccentric'].map(still),
          ),
          TableTopVerticalPosition: '',
          TableTopLongitudinalPosition: '',
          TableTopLateralPosition: '',
          IsocenterPosition: pointMm,
        }),
        attributes({ ControlPointIndex: 1, CumulativeMetersetWeight: '' }),
      ],
    }),
  );
  return encodeDicom({
    ...startSeries(RT_PLAN, 'RTPLAN', options).instance(1),
    ...frameOfReferenceModule(plan.frameOfReferenceUid),
    ...attributes({
      OperatorsName: '',
      RTPlanLabel: plan.label,
      RTPlanDate: '',
      RTPlanTime: '',
      RTPlanGeometry: 'PATIENT',
      ReferencedStructureSetSequence: attributes({
        ReferencedSOPClassUID: SOP_CLASS.structureSet,
        ReferencedSOPInstanceUID: plan.structureSetUid,
      }),
      PatientSetupSequence: attributes({
        PatientSetupNumber: 1,
        PatientPosition: plan.patientPosition,
      }),
      BeamSequence: beams,
    }),
  });
}
