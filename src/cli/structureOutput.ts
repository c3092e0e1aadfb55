// The files that `measure` can write.
import { InputError } from '../common/errors';
import { utf8 } from '../formats/common/bytes';
import { statusOfRecord, type VolumeImages } from '../formats/dicom/derived';
import type { RegistrationStatus } from '../formats/dicom/registration';
import { writeSegmentation } from '../formats/dicom/writeSegmentation';
import { writeStl } from '../formats/stl/writeStl';
import { moveStructure } from '../formats/values/structure';
import { writeMeasurementTable } from '../formats/tables/measurementTable';
import type { LoadedVolume } from '../formats/volume/readVolume';
import { IDENTITY } from '../geometry/affine';
import { pageContent } from '../measure/page/content';
import { pageHtml } from '../measure/page/html';
import { measurementReport } from '../measure/report';
import { labelVolume, rowsOf, structureSetOn } from '../measure/results';
import { sourcesOfVolume } from '../register/images';
import { areOnePatient } from '../register/patient';
import type { OutputFile } from '../runtime/writeWhole';
import { withStoredRegistration } from '../visit/align';
import { doubtsOf } from '../visit/doubts';
import { findingsOf, findingsPageOf } from '../visit/findings';
import { namedImage, withFixed } from '../visit/images';
import { derivationOf, placementIn, type Placement } from '../visit/placement';
import type { ReconstructedVisit, Visit } from '../visit/visit';
import type { Context } from './command';
import { readFixedImage, readRegistrationFile } from './registrationInputs';
import { seriesFiles, volumeOutputFor, warnIfUnidentified } from './volumeOutput';

export interface OutputFlags {
  readonly output?: readonly string[];
  readonly report?: string;
  readonly findings?: string;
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

export function checkOutputFlags(flags: OutputFlags): void {
  const { output = [], report, findings, ct, mr, registration } = flags;
  if (findings !== undefined && !/\.html?$/i.test(findings))
    throw new InputError('End the name of --findings in .html.');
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

/** The slices that a structure set is drawn on, and how the volume lies on them. */
interface Target extends Pick<Placement, 'usToFrame' | 'record'> {
  readonly images: VolumeImages;
  readonly status: RegistrationStatus;
  readonly words?: string;
}

async function readTarget(
  visit: Visit,
  volume: LoadedVolume,
  flags: OutputFlags,
  context: Context,
): Promise<Target> {
  const [path, modality] = [flags.ct ?? flags.mr, flags.mr ? ('MR' as const) : ('CT' as const)];
  const inPlace = { usToFrame: IDENTITY, record: {}, status: statusOfRecord(volume.record) };
  if (path === undefined) return { ...inPlace, images: volume };
  const fixed = namedImage(await readFixedImage(path, modality, context), modality);
  if (!areOnePatient([volume, fixed]) && !flags.otherPatient) {
    throw new InputError(
      `The volume and the ${modality} have different patient IDs or names. If they are one person, confirm it with --other-patient.`,
    );
  }
  if (volume.record?.trackerToFrame) {
    if (flags.registration !== undefined)
      throw new InputError('The volume was saved already aligned. Leave out --registration.');
    if (fixed.frameOfReferenceUid === volume.frameOfReferenceUid)
      return { ...inPlace, images: fixed };
  }
  const sources = { moving: sourcesOfVolume(volume), fixed: sourcesOfVolume(fixed) };
  const stored =
    flags.registration === undefined
      ? undefined
      : await readRegistrationFile(flags.registration, sources);
  const paired = withFixed(visit, fixed);
  const placement = placementIn(stored ? withStoredRegistration(paired, stored) : paired, fixed);
  if (placement.status) return { ...placement, status: placement.status, images: fixed };
  throw new InputError(
    `The volume is not in the ${modality}'s frame of reference. Give --registration.`,
  );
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

type WriteOutputs = (measured: ReconstructedVisit) => Promise<OutputFile[]>;

/** Reads and checks what the outputs need, before any work is done. */
export async function prepareOutputs(
  visit: Visit,
  volume: LoadedVolume,
  flags: OutputFlags,
  context: Context,
): Promise<WriteOutputs> {
  const { output = [], report } = flags;
  const target = await readTarget(visit, volume, flags, context);
  if (output.some((name) => kindOf(name) === 'structure set'))
    checkTrust(target, flags.force, context);
  const onVolume = output.filter(
    (name) => kindOf(name) !== 'structure set' || !target.images.source,
  );
  warnIfUnidentified(visit, onVolume.concat(report ?? []), context.warnings);

  return async (measured) => {
    // Files that name no patient or date get none here.
    const stated = { ...measured, identity: volume.identity };
    const structures = findingsOf(stated);
    const names = structures.map(({ name }) => name).join(', ');
    const methods = new Set(structures.map(({ method }) => method));
    const own = derivationOf(visit, `Ultrasound: ${names}`, placementIn(visit, undefined));
    const doubts = doubtsOf(visit);
    const cautions = doubts.map((doubt) => `Warning: ${doubt}`);
    const record = { ...volume.record, reconstruction: undefined };
    const derivation = { ...own, method: [...cautions, ...methods].join(' '), record };
    const segmentation = output.some((name) => kindOf(name) === 'segmentation')
      ? writeSegmentation(structures, volume, derivation)
      : undefined;
    async function write(name: string): Promise<OutputFile[]> {
      switch (kindOf(name)) {
        case 'segmentation':
          return segmentation ? seriesFiles(name, segmentation) : [];
        case 'structure set': {
          const { images, usToFrame, words = [] } = target;
          const moved = structures.map((structure) => moveStructure(structure, usToFrame));
          const written = structureSetOn(moved, images, {
            ...derivation,
            ...(images.source && { identity: images.identity }),
            ...(images !== volume && { frameOfReferenceUid: images.frameOfReferenceUid }),
            method: [derivation.method, words].flat().join(' '),
            record: { ...record, ...target.record },
          });
          context.warnings.push(...written.warnings);
          return seriesFiles(name, written);
        }
        case 'surface':
          return [{ path: name, parts: [writeStl(structures.map(({ surface }) => surface))] }];
        case 'table':
          return [
            {
              path: name,
              parts: [
                writeMeasurementTable(
                  structures.flatMap((each) =>
                    rowsOf({ ...each, warnings: [...each.warnings, ...doubts] }),
                  ),
                  volume.identity,
                ),
              ],
            },
          ];
        case 'mask':
          return volumeOutputFor(name)(labelVolume(structures, volume.grid), {
            ...derivation,
            sources: [volume],
            white: 1,
          });
      }
    }
    const files = (await Promise.all(output.map(write))).flat();
    if (flags.findings !== undefined) {
      const page = findingsPageOf(stated);
      files.push({ path: flags.findings, parts: [utf8(pageHtml(pageContent(page)))] });
    }
    if (report === undefined) return files;
    const written = measurementReport(
      { structures, calipers: [], images: volume, segmentation: segmentation?.source },
      { ...derivation, description: 'Ultrasound measurements', method: cautions.join(' ') },
    );
    return [...files, ...seriesFiles(report, written)];
  };
}
