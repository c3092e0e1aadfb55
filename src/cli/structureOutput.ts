// The files that `measure` can write.
import { InputError } from '../common/errors';
import type { Derivation, VolumeImages } from '../formats/dicom/derived';
import { writeSegmentation } from '../formats/dicom/writeSegmentation';
import { writeStl } from '../formats/stl';
import { moveStructure, type Structure } from '../formats/structure';
import { writeMeasurementTable } from '../formats/tables/measurementTable';
import type { LoadedVolume } from '../formats/volume/readVolume';
import { IDENTITY, toRows, type Affine } from '../geometry/affine';
import type { Shape } from '../measure/figures';
import { labelVolume, measurementsOf, structureSetOn } from '../measure/results';
import type { OutputFile } from '../runtime/writeWhole';
import { readAlignmentFile } from './alignmentStart';
import type { Context } from './command';
import { readCt } from './readCt';
import { filingOf, seriesFiles, volumeOutputFor } from './volumeOutput';

export interface OutputFlags {
  readonly output?: readonly string[];
  readonly ct?: string;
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

export function checkOutputFlags({ output = [], ct, registration }: OutputFlags): void {
  for (const name of output)
    if (kindOf(name) === 'mask') volumeOutputFor(name, ['.stl', '.csv', '.seg.dcm']);
  if (registration !== undefined && ct === undefined)
    throw new InputError('--registration needs --ct.');
  if (ct !== undefined && !output.some((name) => kindOf(name) === 'structure set')) {
    throw new InputError('--ct is for a structure set. Name one with -o, ending in .dcm.');
  }
}

/** The slices that a structure set is drawn on, and the way to them from the volume. */
interface Target {
  readonly images: VolumeImages;
  readonly toImages: Affine;
  readonly untrusted?: boolean;
}

async function ctTarget(
  volume: LoadedVolume,
  path: string,
  flags: OutputFlags,
  context: Context,
): Promise<Target> {
  const ct = await readCt(path, context);
  if (
    ct.source &&
    volume.source &&
    ct.identity.PatientID !== volume.identity.PatientID &&
    !flags.otherPatient
  ) {
    throw new InputError(
      'The volume and the CT have different patient IDs. If they are one person, confirm it with --other-patient.',
    );
  }
  const isShared = ct.frameOfReferenceUid === volume.frameOfReferenceUid;
  if (flags.registration === undefined) {
    if (isShared) return { images: ct, toImages: IDENTITY, untrusted: volume.record?.untrusted };
    throw new InputError("The volume is not in the CT's frame of reference. Give --registration.");
  }
  if (volume.record?.trackerToFrame) {
    throw new InputError('The volume was saved already aligned to a CT. Leave out --registration.');
  }
  const { usToCt, untrusted } = await readAlignmentFile(flags.registration, {
    ultrasound: { frameOfReferenceUid: volume.frameOfReferenceUid, series: [volume] },
    ct: { frameOfReferenceUid: ct.frameOfReferenceUid, series: [ct] },
  });
  return { images: ct, toImages: usToCt, untrusted };
}

type WriteStructure = (structure: Structure, shape: Shape) => Promise<OutputFile[]>;

/** Reads and checks what the outputs need, before any work is done. */
export async function prepareOutputs(
  volume: LoadedVolume,
  flags: OutputFlags,
  context: Context,
): Promise<WriteStructure> {
  const { output = [], ct } = flags;
  const { untrusted } = volume.record ?? {};
  const target: Target =
    ct === undefined
      ? { images: volume, toImages: IDENTITY, untrusted }
      : await ctTarget(volume, ct, flags, context);
  if (target.untrusted && !flags.force && output.some((name) => kindOf(name) === 'structure set')) {
    throw new InputError(
      'The alignment to the CT is not trusted, so no structure set is written. See --force.',
    );
  }
  const onVolume = output.filter(
    (name) => kindOf(name) !== 'structure set' || !target.images.source,
  );
  const filing = filingOf({ ...volume, series: [volume] }, onVolume, context.warnings);

  return async (structure, { surface, figures }) => {
    const record = { ...volume.record, reconstruction: undefined };
    const derivation: Derivation = {
      ...filing,
      description: `Ultrasound: ${structure.name}`,
      method: structure.method,
      record,
    };
    async function write(name: string): Promise<OutputFile[]> {
      switch (kindOf(name)) {
        case 'segmentation':
          return seriesFiles(name, writeSegmentation([structure], volume, derivation));
        case 'structure set': {
          const { images, toImages } = target;
          const own = images.source && {
            identity: images.identity,
            frameOfReferenceUid: images.frameOfReferenceUid,
          };
          const written = structureSetOn([moveStructure(structure, toImages)], images, {
            ...derivation,
            ...(own ?? (images !== volume && { frameOfReferenceUid: undefined })),
            record:
              toImages === IDENTITY
                ? record
                : {
                    trackerFrameUid: volume.frameOfReferenceUid,
                    trackerToFrame: toRows(toImages),
                    untrusted: target.untrusted,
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
              parts: [writeMeasurementTable(measurementsOf(structure, figures), volume.identity)],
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
    return (await Promise.all(output.map(write))).flat();
  };
}
