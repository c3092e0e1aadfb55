// The files that `measure` can write.
import { InputError } from '../common/errors';
import { utf8 } from '../formats/common/bytes';
import { statusOfRecord, type VolumeImages } from '../formats/dicom/derived';
import type { RegistrationStatus } from '../formats/dicom/registration';
import { writeSegmentation } from '../formats/dicom/writeSegmentation';
import { writeStl } from '../formats/stl/writeStl';
import { moveStructure } from '../formats/values/structure';
import { writeMeasurementTable } from '../formats/tables/measurementTable';
import type { Signature } from '../formats/values/treatment';
import type { LoadedVolume } from '../formats/volume/readVolume';
import { IDENTITY } from '../geometry/affine';
import type { Grid, Volume } from '../geometry/grid';
import { pageContent } from '../measure/page/content';
import { pageHtml } from '../measure/page/html';
import { measurementReport } from '../measure/report';
import { labelVolume, rowsOf, structureSetOn } from '../measure/results';
import { digestsOf } from '../register/digest';
import { sourcesOfVolume } from '../register/images';
import { areOnePatient } from '../register/patient';
import type { OutputFile } from '../runtime/writeWhole';
import { imagesOf, withStoredRegistration } from '../visit/align';
import { involvesApproximate, doubtsOf } from '../visit/doubts';
import { findingsOf, findingsPageOf } from '../visit/findings';
import { namedImage, withFixed } from '../visit/images';
import { derivationOf, placementIn, type Placement } from '../visit/placement';
import { signatureOf } from '../visit/signatures';
import type { ReconstructedVisit, Visit } from '../visit/visit';
import type { Context } from './command';
import { ALREADY_ALIGNED, placementAt, readDestination } from './destination';
import { loadVolume } from './volumeInput';
import { withPlanStructures, type PlanFlags } from './planOptions';
import { readFixedImage, readRegistrationFile } from './registrationInputs';
import { seriesFiles, volumeOutputFor, warnIfUnidentified } from './volumeOutput';

export interface OutputFlags extends PlanFlags {
  readonly like?: string;
  readonly output?: readonly string[];
  readonly report?: string;
  readonly findings?: string;
  readonly registration?: string;
  readonly force?: boolean;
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
  const { output = [], report, findings, ct, mr, registration, like, structures, merge } = flags;
  const has = (kind: Kind): boolean => output.some((name) => kindOf(name) === kind);
  if (findings !== undefined && !/\.html?$/i.test(findings))
    throw new InputError('End the name of --findings in .html.');
  if (report !== undefined && !/\.dcm$/i.test(report))
    throw new InputError('End the name of --report in .dcm.');
  for (const name of output)
    if (kindOf(name) === 'mask') volumeOutputFor(name, ['.stl', '.csv', '.seg.dcm']);
  if (
    registration !== undefined &&
    (ct ?? mr ?? (has('structure set') ? undefined : like)) === undefined
  )
    throw new InputError('--registration needs --ct or --mr or, for a mask, --like.');
  if (like !== undefined && !has('mask'))
    throw new InputError('--like is for a mask. Name one with -o, such as mask.nii.gz.');
  if (merge && !has('structure set'))
    throw new InputError('--merge is for a structure set. Name one with -o, ending in .dcm.');
  if ((ct ?? mr) !== undefined && !has('structure set') && (structures ?? like) === undefined) {
    throw new InputError(
      `--${mr ? 'mr' : 'ct'} is for a structure set. Name one with -o, ending in .dcm. For a mask on its grid, give it as --like.`,
    );
  }
}

/** The slices that a structure set is drawn on, and how the volume lies on them. */
interface Target extends Pick<Placement, 'usToFrame' | 'record'> {
  readonly images: VolumeImages;
  readonly status: RegistrationStatus;
  readonly words?: string;
  /** The visit with those slices as its fixed image. */
  readonly aligned?: Visit;
  /** Of the alignment, where there is one. */
  readonly signature?: Signature;
}

/** A volume that was saved in the fixed image's coordinates, with the verdict that it had then. */
function asSavedIn(visit: Visit, status: RegistrationStatus): Visit {
  const images = imagesOf(visit);
  const stored = { usToFixed: IDENTITY, method: 'imported', checkedBy: 'images', status } as const;
  return withStoredRegistration(visit, { ...stored, judged: images && digestsOf(images) });
}

async function readTarget(
  visit: Visit,
  volume: LoadedVolume,
  flags: OutputFlags,
  context: Context,
): Promise<Target> {
  const [path, modality] = [flags.ct ?? flags.mr, flags.mr ? ('MR' as const) : ('CT' as const)];
  const inPlace = {
    usToFrame: IDENTITY,
    record: {},
    status: statusOfRecord(volume.record),
    signature: volume.record?.trackerToFrame && {},
  };
  if (path === undefined) return { ...inPlace, images: volume };
  const fixed = namedImage(await readFixedImage(path, modality, context), modality);
  if (!areOnePatient([volume, fixed]) && !flags.otherPatient) {
    throw new InputError(
      `The volume and the ${modality} have different patient IDs or names. If they are one person, confirm it with --other-patient.`,
    );
  }
  if (volume.record?.trackerToFrame) {
    if (flags.registration !== undefined) throw new InputError(ALREADY_ALIGNED);
    if (fixed.frameOfReferenceUid === volume.frameOfReferenceUid)
      return {
        ...inPlace,
        images: fixed,
        aligned: asSavedIn(withFixed(visit, fixed), inPlace.status),
      };
  }
  const sources = { moving: sourcesOfVolume(volume), fixed: sourcesOfVolume(fixed) };
  const stored =
    flags.registration === undefined
      ? undefined
      : await readRegistrationFile(flags.registration, sources);
  const paired = withFixed(visit, fixed);
  const aligned = stored ? withStoredRegistration(paired, stored) : paired;
  const [placement, signature = {}] = [placementIn(aligned, fixed), stored?.signature];
  if (placement.status)
    return { ...placement, status: placement.status, images: fixed, aligned, signature };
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

/** The grid that masks are written on, and how the volume lies in it. */
async function readMaskGrid(
  visit: Visit,
  volume: LoadedVolume,
  flags: OutputFlags,
  context: Context,
): Promise<{ grid: Grid; placement?: Placement }> {
  const { like, registration } = flags;
  if (like === undefined) return { grid: volume.grid };
  if (registration === undefined) {
    const { grid, frameOfReferenceUid: uid } = await loadVolume([like], context);
    if (!uid || uid === volume.frameOfReferenceUid) return { grid };
    throw new InputError(
      `The volume is not in the frame of reference of ${like}. Give --registration.`,
    );
  }
  if (volume.record?.trackerToFrame) throw new InputError(ALREADY_ALIGNED);
  const destination = await readDestination(registration, sourcesOfVolume(volume), flags, context);
  const moving = { volume: visit.finished as Volume };
  return {
    grid: destination.grid ?? volume.grid,
    placement: placementAt(destination, visit, moving, context.warnings),
  };
}

interface Outputs {
  /** The visit as it is aligned to the fixed image, with the plan's structures that the flags name. */
  readonly planned: Visit;
  filesOf(measured: ReconstructedVisit): Promise<OutputFile[]>;
}

/** Reads and checks what the outputs need, before any work is done. */
export async function prepareOutputs(
  visit: Visit,
  volume: LoadedVolume,
  flags: OutputFlags,
  context: Context,
): Promise<Outputs> {
  const { output = [], report } = flags;
  const target = await readTarget(visit, volume, flags, context);
  if (output.some((name) => kindOf(name) === 'structure set')) {
    if (involvesApproximate(target.aligned ?? visit))
      throw new InputError(
        'A volume from an untracked cine is too approximate for a structure set. Record a tracked sweep.',
      );
    checkTrust(target, flags.force, context);
  }
  const { planned, planFile } = await withPlanStructures(
    target.aligned ?? visit,
    flags,
    context.job('Reading'),
  );
  const masks = await readMaskGrid(visit, volume, flags, context);
  const onVolume = output.filter(
    (name) => kindOf(name) !== 'structure set' || !target.images.source,
  );
  warnIfUnidentified(visit, onVolume.concat(report ?? []), context.warnings);

  async function filesOf(measured: ReconstructedVisit): Promise<OutputFile[]> {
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
          const moved = structures.map((each) => ({
            ...moveStructure(each, usToFrame),
            signature: signatureOf(measured, each),
          }));
          const written = structureSetOn(
            moved,
            images,
            {
              ...derivation,
              ...(images.source && { identity: images.identity }),
              ...(images !== volume && { frameOfReferenceUid: images.frameOfReferenceUid }),
              method: [derivation.method, words].flat().join(' '),
              record: { ...record, ...target.record },
            },
            { plan: planFile && { file: planFile }, alignment: target.signature },
          );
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
        case 'mask': {
          const { grid, placement } = masks;
          const labels = labelVolume(
            structures.map((each) => moveStructure(each, placement?.usToFrame ?? IDENTITY)),
            grid,
          );
          if (!labels.voxels.some(Boolean))
            throw new InputError(
              `No outline reaches the grid of ${flags.like}. Check --like and --registration.`,
            );
          return volumeOutputFor(name)(
            labels,
            {
              ...derivation,
              ...(placement && {
                frameOfReferenceUid: placement.frameOfReferenceUid,
                method: `${derivation.method} ${placement.words}`,
              }),
              record: { ...record, ...placement?.record },
              sources: [volume],
              white: 1,
            },
            context.signal,
          );
        }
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
  }
  return { planned, filesOf };
}
