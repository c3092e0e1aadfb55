// The files that `measure` can write.
import { InputError } from '../common/errors';
import { statusOfRecord, type Derivation, type VolumeImages } from '../formats/dicom/derived';
import type { RegistrationStatus } from '../formats/dicom/registration';
import { writeSegmentation } from '../formats/dicom/writeSegmentation';
import { writeStl } from '../formats/stl/writeStl';
import { moveStructure, type Structure } from '../formats/values/structure';
import { writeMeasurementTable } from '../formats/tables/measurementTable';
import type { LoadedVolume } from '../formats/volume/readVolume';
import { IDENTITY, toRows, type Affine } from '../geometry/affine';
import type { Shape } from '../measure/metrics';
import { measurementReport } from '../measure/report';
import { labelVolume, rowsOf, structureSetOn } from '../measure/results';
import { sourcesOfVolume } from '../register/images';
import { areOnePatient } from '../register/patient';
import { describeRegistration, fromStored, statusOfDerived } from '../register/registration';
import type { OutputFile } from '../runtime/writeWhole';
import { asGreys } from '../segment/greyVolume';
import type { Context } from './command';
import { readFixedImage, readRegistrationFile } from './registrationInputs';
import { filingOf } from './filing';
import { seriesFiles, volumeOutputFor } from './volumeOutput';

export interface OutputFlags {
  readonly output?: readonly string[];
  readonly report?: string;
  readonly ct?: string;
  readonly mr?: string;
  readonly registration?: string;
  readonly force?: boolean;
  readonly otherPatient?: boolean;
}

type Kind = 'segmentation' | 'structure set' | 'surface' | 'table' | 'mask';

const ENDINGS: readonly (readonly [string, Kind])[] = [
  ['.seg.dcm', 'segmentation'],
  ['.dcm', 'structure set'],
  ['.stl', 'surface'],
  ['.csv', 'table'],
];

const kindOf = (name: string): Kind =>
  ENDINGS.find(([ending]) => name.toLowerCase().endsWith(ending))?.[1] ?? 'mask';

export function checkOutputFlags({ output = [], report, ct, mr, registration }: OutputFlags): void {
  if (report !== undefined && !/\.dcm$/i.test(report))
    throw new InputError('End the name of --report in .dcm.');
  for (const name of output)
    if (kindOf(name) === 'mask') volumeOutputFor(name, ['.stl', '.csv', '.seg.dcm']);
  if (registration !== undefined && (ct ?? mr) === undefined)
    throw new InputError('--registration needs --ct or --mr.');
  if ((ct ?? mr) !== undefined && !output.some((name) => kindOf(name) === 'structure set')) {
    throw new InputError(
      `--${mr ? 'mr' : 'ct'} is for a structure set. Name one with -o, ending in .dcm.`,
    );
  }
}

/** The slices that a structure set is drawn on, and the registration to them from the volume. */
interface Target {
  readonly images: VolumeImages;
  readonly volumeToImages: Affine;
  readonly status: RegistrationStatus;
  /** How it was aligned, in words. */
  readonly alignment?: string;
}

async function readTarget(
  volume: LoadedVolume,
  flags: OutputFlags,
  context: Context,
): Promise<Target> {
  const [path, modality] = [flags.ct ?? flags.mr, flags.mr ? ('MR' as const) : ('CT' as const)];
  const inPlace = { volumeToImages: IDENTITY, status: statusOfRecord(volume.record) };
  if (path === undefined) return { ...inPlace, images: volume };
  const fixed = await readFixedImage(path, modality, context);
  if (!areOnePatient([volume, fixed]) && !flags.otherPatient) {
    throw new InputError(
      `The volume and the ${modality} have different patient IDs or names. If they are one person, confirm it with --other-patient.`,
    );
  }
  if (flags.registration === undefined) {
    const frameUid = fixed.frameOfReferenceUid;
    // Sharing a frame is a position. Only a volume that was saved aligned carries a verdict.
    const status = volume.record?.trackerToFrame ? inPlace.status : 'unchecked';
    if (frameUid && frameUid === volume.frameOfReferenceUid)
      return { ...inPlace, status, images: fixed };
    throw new InputError(
      `The volume is not in the ${modality}'s frame of reference. Give --registration.`,
    );
  }
  if (volume.record?.trackerToFrame) {
    throw new InputError('The volume was saved already aligned. Leave out --registration.');
  }
  const registration = fromStored(
    await readRegistrationFile(flags.registration, {
      moving: sourcesOfVolume(volume),
      fixed: sourcesOfVolume(fixed),
    }),
  );
  const moving = { volume: asGreys(volume, true).volume };
  const status = statusOfDerived(registration, { moving, fixed }, volume.record?.sweepsDigest);
  const alignment = `${describeRegistration(registration, status)}.`;
  return { images: fixed, volumeToImages: registration.usToFixed, status, alignment };
}

function checkTrust({ status }: Target, force: boolean | undefined, context: Context): void {
  if (status === 'untrusted' && !force) {
    throw new InputError(
      'The alignment is not trusted, so no structure set is written. See --force.',
    );
  }
  if (status === 'unchecked') {
    context.warnings.push(
      'No check covers the alignment of these images, so the structure set is marked NOT CHECKED.',
    );
  }
}

type WriteStructure = (structure: Structure, shape: Shape) => Promise<OutputFile[]>;

/** Reads and checks what the outputs need, before any work is done. */
export async function prepareOutputs(
  volume: LoadedVolume,
  flags: OutputFlags,
  context: Context,
): Promise<WriteStructure> {
  const { output = [], report } = flags;
  const target = await readTarget(volume, flags, context);
  if (output.some((name) => kindOf(name) === 'structure set'))
    checkTrust(target, flags.force, context);
  const onVolume = output.filter(
    (name) => kindOf(name) !== 'structure set' || !target.images.source,
  );
  const filing = filingOf(
    { ...volume, series: [volume] },
    onVolume.concat(report ?? []),
    context.warnings,
  );

  return async (structure, { surface, metrics }) => {
    const record = { ...volume.record, reconstruction: undefined };
    const derivation: Derivation = {
      ...filing,
      description: `Ultrasound: ${structure.name}`,
      method: structure.method,
      record,
    };
    const segmentation = output.some((name) => kindOf(name) === 'segmentation')
      ? writeSegmentation([structure], volume, derivation)
      : undefined;
    async function write(name: string): Promise<OutputFile[]> {
      switch (kindOf(name)) {
        case 'segmentation':
          return segmentation ? seriesFiles(name, segmentation) : [];
        case 'structure set': {
          const { images, volumeToImages, status, alignment } = target;
          const own = images.source && {
            identity: images.identity,
            frameOfReferenceUid: images.frameOfReferenceUid,
          };
          const written = structureSetOn([moveStructure(structure, volumeToImages)], images, {
            ...derivation,
            ...(own ?? (images !== volume && { frameOfReferenceUid: undefined })),
            method: [derivation.method, alignment ?? []].flat().join(' '),
            record:
              volumeToImages === IDENTITY
                ? { ...record, unchecked: status === 'unchecked' || undefined }
                : {
                    trackerFrameUid: volume.frameOfReferenceUid,
                    trackerToFrame: toRows(volumeToImages),
                    untrusted: status === 'untrusted' || undefined,
                    unchecked: status === 'unchecked' || undefined,
                  },
          });
          context.warnings.push(...written.warnings);
          return seriesFiles(name, written);
        }
        case 'surface':
          return [{ path: name, parts: [writeStl([surface])] }];
        case 'table':
          return [
            {
              path: name,
              parts: [writeMeasurementTable(rowsOf(structure, metrics), volume.identity)],
            },
          ];
        case 'mask':
          return volumeOutputFor(name)(labelVolume([structure], volume.grid), {
            ...filing,
            ...derivation,
            white: 1,
          });
      }
    }
    const files = (await Promise.all(output.map(write))).flat();
    if (report === undefined) return files;
    const written = measurementReport(
      { structures: [structure], calipers: [], images: volume, segmentation: segmentation?.source },
      { ...derivation, description: 'Ultrasound measurements', method: '' },
    );
    return [...files, ...seriesFiles(report, written)];
  };
}
