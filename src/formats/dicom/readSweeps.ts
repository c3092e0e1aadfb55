import { InputError } from '../../common/errors';
import { fromRows, type Affine } from '../../geometry/affine';
import { distance } from '../../geometry/vector';
import { drawMask } from '../../sweep/mask';
import type { Frame } from '../../sweep/sweep';
import { namingFile, type InputFile } from '../inputFile';
import type { Recording } from '../recording';
import { frameGroup, number, text, texts, type Dataset } from './dataset';
import { readFramePlanes, tissueRectangle, type FramePlanes } from './framePlanes';
import { readFrameTimesS } from './frameTimes';
import { identityOf, sourceSeriesOf } from './identity';
import { parseDicom } from './parse';
import { decodeFrames } from './decodeFrames';
import { frameCountOf, hasPixels, imageSizeOf } from './pixels';
import { imageCentre } from './plane';
import { checkFormatVersion, privateValues, storedMask } from './privateBlock';
import { SOP_CLASS } from './uids';

interface Instance {
  readonly name: string;
  readonly dataset: Dataset;
  readonly planes?: FramePlanes;
  readonly warnings: Set<string>;
}

const AGREEMENT_MM = 0.01;
const UNTRACKED =
  'Tracking is missing: the frames have no positions, so no volume can be made. Record the ' +
  'probe with a tracker (in PLUS, for example), and import or convert that recording.';

function isUltrasound(dataset: Dataset): boolean {
  const modality = text(dataset, 'Modality') ?? 'OT';
  const isCapture = text(dataset, 'SOPClassUID')?.startsWith(SOP_CLASS.secondaryCapture);
  return hasPixels(dataset) && (/^(IV)?US$/.test(modality) || (modality === 'OT' && !!isCapture));
}

const isDerived = ({ dataset }: Instance): boolean => texts(dataset, 'ImageType')[0] === 'DERIVED';

/** The private matrix keeps the shear, but is stale if someone has since moved the frame. */
function exactPose({ dataset, warnings }: Instance, frame: number, standard: Affine): Affine {
  const content = frameGroup(dataset, frame, 'FrameContentSequence');
  const rows = privateValues(content, 'imageToReference').map(Number);
  if (rows.length !== 16) {
    warnings.add('The exact pose matrices are absent, so any shear of the calibration is lost.');
    return standard;
  }
  const exact = fromRows(rows);
  const [a, b] = [exact, standard].map((pose) => imageCentre(pose, ...imageSizeOf(dataset)));
  if (distance(a, b) <= AGREEMENT_MM) return exact;
  warnings.add('The exact pose matrices disagree with the standard positions, which are used.');
  return standard;
}

async function readFrames(instance: Instance): Promise<Frame[]> {
  const { dataset, planes } = instance;
  return (await decodeFrames(dataset, instance.warnings)).map((pixels, frame): Frame => {
    if (!(pixels instanceof Uint8Array)) {
      throw new InputError('Its pixels are not 8-bit. Export it with 8 bits a pixel.');
    }
    const content = frameGroup(dataset, frame, 'FrameContentSequence');
    const [image, tracking] = (['imageStatus', 'trackingStatus'] as const).map(
      (field) => privateValues(content, field)[0] ?? 'OK',
    );
    const standard = planes?.poses[frame];
    if (image !== 'OK') return { pixels, skipReason: 'no image' };
    if (tracking !== 'OK' || !standard) return { pixels, skipReason: 'tracking lost' };
    return { pixels, imageToReference: exactPose(instance, frame, standard) };
  });
}

function inRecordedOrder(group: Instance[]): Instance[] {
  const timesS = readFrameTimesS(group.map(({ dataset }) => dataset));
  return group
    .map((instance, at) => ({
      instance,
      timeS: timesS?.[at] ?? 0,
      place: number(instance.dataset, 'InstanceNumber') ?? 0,
    }))
    .sort((a, b) => a.timeS - b.timeS || a.place - b.place)
    .map(({ instance }) => instance);
}

async function toRecording(group: Instance[], planes: FramePlanes): Promise<Recording> {
  const datasets = group.map(({ dataset }) => dataset);
  const [first] = datasets;
  const [width, height] = imageSizeOf(first);
  const alike = (instance: Instance): boolean =>
    `${imageSizeOf(instance.dataset)}` === `${width},${height}` &&
    (instance.planes ?? planes).frameOfReferenceUid === planes.frameOfReferenceUid;
  if (!group.every(alike)) {
    throw new InputError(
      'The images of its series differ in size or frame of reference. Give one sweep at a time.',
    );
  }
  const untimed = (await Promise.all(group.map(readFrames))).flat();
  const timesS = readFrameTimesS(datasets);
  const frames = untimed.map((frame, at) => ({ ...frame, timeS: timesS?.[at] }));
  const mask =
    storedMask(first, width * height) ??
    drawMask(width, height, { rectangle: tissueRectangle(first) });
  return {
    name: group[0].name,
    sweep: { width, height, frames, mask, frameOfReferenceUid: planes.frameOfReferenceUid },
    warnings: [...new Set(group.flatMap(({ warnings }) => [...warnings]))],
    identity: identityOf(first),
    source: sourceSeriesOf(datasets),
    spacingMm: privateValues(first, 'spacingMm').map(Number)[0],
    transformChain: [planes.source],
  };
}

function readInstance({ name, bytes }: InputFile): Instance | undefined {
  const dataset = parseDicom(bytes);
  if (!isUltrasound(dataset)) return undefined;
  checkFormatVersion(dataset);
  const warnings = new Set<string>();
  return { name, dataset, warnings, planes: readFramePlanes(dataset, warnings) };
}

/** A multi-frame instance is one recording, and so are the single frames of a series. */
export async function readDicomRecordings(
  files: readonly InputFile[],
): Promise<{ recordings: Recording[]; leftOut: string[] }> {
  const groups = new Map<string, Map<string, Instance>>();
  for (const file of files) {
    const instance = await namingFile(file.name, () => readInstance(file));
    if (!instance) continue;
    const uid = text(instance.dataset, 'SOPInstanceUID') ?? file.name;
    const series = text(instance.dataset, 'SeriesInstanceUID') ?? '';
    const key = frameCountOf(instance.dataset) > 1 ? uid : series;
    groups.set(key, (groups.get(key) ?? new Map()).set(uid, instance));
  }
  const all = [...groups.values()].map((group) => [...group.values()]);
  const hasOriginal = all.flat().some((instance) => instance.planes && !isDerived(instance));
  const recordings: Recording[] = [];
  const leftOut: string[] = [];
  for (const group of all) {
    const { name } = group[0];
    const planes = group.find((instance) => instance.planes)?.planes;
    if (!planes) leftOut.push(`${name}: ${UNTRACKED}`);
    else if (hasOriginal && isDerived(group[0])) leftOut.push(`${name}: It is a derived image.`);
    else recordings.push(await namingFile(name, () => toRecording(inRecordedOrder(group), planes)));
  }
  return { recordings, leftOut };
}
