// The options of `register` for a treatment fraction.
import { Option, type Command } from 'commander';
import path from 'node:path';
import { decodeRegistration } from '../blobs/alignmentFiles';
import { codeOf, InputError } from '../common/errors';
import { isDicom } from '../formats/dicom/isDicom';
import { parseDicom } from '../formats/dicom/parse';
import { readLink, readPlanning, type Link } from '../formats/dicom/readPlanning';
import type { RegisteredImages } from '../formats/dicom/registration';
import { readRoomCalibration } from '../formats/transforms/roomFile';
import { PATIENT_POSITIONS, type PatientPosition } from '../formats/values/treatment';
import { readVolume } from '../formats/volume/readVolume';
import { compose, IDENTITY, invert, toRows, type Affine } from '../geometry/affine';
import { moveVolume, type Volume } from '../geometry/grid';
import type { Vec3 } from '../geometry/vector';
import { trim } from '../image/crop';
import { shareInside, spreadPointsOf } from '../register/extent';
import type { ImagePair } from '../register/images';
import type { Target } from '../register/target/alignOnTarget';
import { fixedToCtOf, treatmentOf, withTreatment } from '../visit/fraction';
import {
  earlierSourcesOf,
  positionOfFixed,
  structuresOnFixed,
  withLink,
  withOwnLink,
  withPlan,
} from '../visit/planning';
import type { Visit } from '../visit/visit';
import { decimal, listOf } from './arguments';
import type { Context } from './command';
import { readFiles } from './inputs';
import { readOneFile } from './registrationInputs';

export interface TreatmentFlags {
  readonly prior?: string;
  readonly priorRegistration?: string;
  readonly plan?: string;
  readonly isocentre?: Vec3;
  readonly position?: PatientPosition;
  readonly room?: string;
  readonly target?: string;
  readonly targetName?: string;
  readonly targetOn?: 'prior' | 'ct';
  readonly tolerance?: number;
  readonly otherPatient?: boolean;
}

export const withTreatmentFlags = (command: Command): Command =>
  command
    .optionsGroup('A treatment fraction:')
    .option(
      '--target <file>',
      'then align on this structure alone: a mask, a segmentation or a structure set',
    )
    .option('--target-name <text>', 'which of its structures')
    .addOption(
      new Option('--target-on <image>', 'where a mask lies, if that could be either').choices([
        'prior',
        'ct',
      ]),
    )
    .option(
      '--prior-registration <file>',
      "from the earlier ultrasound to the planning CT; results are then in the CT's coordinates",
    )
    .option('--plan <file>', 'an RT Plan, or a structure set with an isocentre point')
    .option(
      '--isocentre <x,y,z>',
      "where the shift is given (default: the plan's, else the target's centre)",
      listOf(3),
    )
    .addOption(
      new Option(
        '--position <code>',
        "how the patient lies (default: the plan's or the CT's)",
      ).choices(PATIENT_POSITIONS),
    )
    .addOption(
      new Option(
        '--room <file>',
        "from the tracker's reference to IEC 61217's fixed system",
      ).conflicts('initial'),
    )
    .option('--tolerance <mm>', 'for the length of the shift', decimal);

export function checkTreatmentFlags({
  prior,
  priorRegistration,
  target,
  targetName,
  tolerance,
  room,
  plan,
  isocentre,
}: TreatmentFlags): void {
  if (priorRegistration !== undefined && prior === undefined)
    throw new InputError('--prior-registration needs --prior.');
  if (targetName !== undefined && target === undefined)
    throw new InputError('--target-name needs --target.');
  if (room !== undefined && (plan ?? isocentre) === undefined)
    throw new InputError('--room needs --plan, or --isocentre with --position.');
  if (tolerance !== undefined && !(tolerance > 0))
    throw new InputError('Give a --tolerance above 0.');
}

/** A bare matrix says nothing of the CT, and carries no verdict. */
export const loadLink = (
  file: string,
  earlier: RegisteredImages,
): Promise<Pick<Link, 'stored' | 'ct'>> =>
  readOneFile(file, async (bytes) => {
    const ct = { series: [] };
    if (!isDicom(bytes))
      return { stored: await decodeRegistration(bytes, { moving: earlier, fixed: ct }), ct };
    const link = readLink(parseDicom(bytes), earlier);
    if (link) return link;
    throw new InputError(
      'It does not lead from the earlier ultrasound to a CT. Give the one that does.',
      { code: 'OTHER_IMAGES' },
    );
  });

/** With the link, the plan and the room. */
export async function withTreatmentOf(
  start: Visit,
  flags: TreatmentFlags,
  { signal }: Context,
): Promise<Visit> {
  const {
    priorRegistration,
    plan,
    isocentre: isocentreMm,
    position,
    room,
    tolerance,
    otherPatient,
  } = flags;
  const earlier = earlierSourcesOf(start);
  if (priorRegistration !== undefined && !earlier)
    throw new InputError(
      'The earlier ultrasound was saved already aligned. Leave out --prior-registration.',
    );
  let visit =
    priorRegistration !== undefined && earlier
      ? withLink(start, await loadLink(priorRegistration, earlier))
      : withOwnLink(start);
  if (plan !== undefined) {
    const { plans } = await readPlanning(await readFiles([plan], signal));
    try {
      visit = withPlan(visit, plans, { isocentreMm, otherPatient });
    } catch (error) {
      const remedy = {
        SEVERAL_ISOCENTRES: '--isocentre',
        NO_ISOCENTRE: '--isocentre',
        NO_LINK: '--prior-registration',
      }[codeOf(error) ?? ''];
      throw remedy
        ? new InputError(`${(error as Error).message} See ${remedy}.`, {
            code: codeOf(error),
            cause: error,
          })
        : error;
    }
  }
  const known = treatmentOf(visit);
  const patientPosition = position ?? known.patientPosition ?? positionOfFixed(visit);
  if (room !== undefined && !patientPosition)
    throw new InputError('Neither the plan nor the CT says how the patient lies. Give --position.');
  return withTreatment(visit, {
    isocentreMm: isocentreMm ?? known.isocentreMm,
    patientPosition,
    toleranceMm: tolerance,
    room:
      room === undefined
        ? undefined
        : {
            name: path.basename(room),
            referenceToRoom: toRows(await readOneFile(room, readRoomCalibration)),
          },
  });
}

/** A start leads to the fixed image. One that misses it, and meets it by way of the CT, was meant for the CT. */
export function setUpFrom(initial: Affine, visit: Visit, { moving, fixed }: ImagePair): Affine {
  const byWayOfCt = compose(invert(fixedToCtOf(treatmentOf(visit))), initial);
  const [direct, indirect] = [initial, byWayOfCt].map((start) =>
    shareInside(spreadPointsOf(moving), start, fixed.grid),
  );
  return direct < indirect / 2 ? byWayOfCt : initial;
}

/** A mask names no frame of reference, so it lies in whichever image it meets. */
function maskOnFixed(
  mask: Volume,
  isLike: boolean,
  visit: Visit,
  { fixed }: ImagePair,
  targetOn: TreatmentFlags['targetOn'],
): Volume {
  const treatment = treatmentOf(visit);
  const ctToFixed = invert(fixedToCtOf(treatment));
  const [onPrior, onCt] = [IDENTITY, ctToFixed].map(
    (toFixed) => shareInside(spreadPointsOf({ volume: mask }), toFixed, fixed.grid) > 0.5,
  );
  const isSame = `${ctToFixed.map((value) => value || 0)}` === `${IDENTITY}`;
  if (!targetOn && !isSame && !isLike && onPrior && onCt)
    throw new InputError(
      'The target could lie on the earlier ultrasound or on the CT. Say which with --target-on.',
    );
  return (targetOn ? targetOn === 'ct' : !isLike && onCt) ? moveVolume(mask, ctToFixed) : mask;
}

export async function loadTarget(
  visit: Visit,
  images: ImagePair,
  flags: TreatmentFlags,
  context: Context,
): Promise<Target | undefined> {
  const { target, targetName, targetOn } = flags;
  if (target === undefined) return undefined;
  const files = await readFiles([target], context.signal);
  const { structureSets } = await readPlanning(files);
  if (structureSets.length === 0) {
    const { grid, voxels } = await readVolume(files);
    const inside = new Uint8Array(voxels.length);
    for (let at = 0; at < inside.length; at++) inside[at] = voxels[at] ? 1 : 0;
    const mask = trim({ grid, voxels: inside });
    if (!mask)
      throw new InputError(`${target} is empty. Give a mask in which the target is not 0.`);
    const own = images.fixed.grid;
    const isLike =
      `${grid.size}` === `${own.size}` &&
      grid.indexToWorld.every((value, at) => Math.abs(value - own.indexToWorld[at]) < 1e-3);
    return {
      name: targetName ?? 'the target',
      mask: maskOnFixed(mask, isLike, visit, images, targetOn),
    };
  }
  const all = structureSets.flatMap((set) => structuresOnFixed(visit, set, flags));
  const named = (fold: (text: string) => string): Target[] =>
    all.filter(({ name }) => targetName === undefined || fold(name) === fold(targetName));
  const [chosen, ...more] =
    [named(String), named((text) => text.trim().toLowerCase())].find((some) => some.length > 0) ??
    [];
  if (chosen && more.length === 0) return chosen;
  throw new InputError(
    `${target} holds ${all.map(({ name }) => `"${name}"`).join(', ') || 'no structure with a volume'}. Choose one with --target-name.`,
  );
}
