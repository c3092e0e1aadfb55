import manifest from '../../package.json';
import { formatDateTime } from '../formats/dicom/dateTime';
import { identityOf, sourceSeriesOf } from '../formats/dicom/identity';
import { parseDicom } from '../formats/dicom/parse';
import { writePlan } from '../formats/dicom/plan';
import { writeStructureSet } from '../formats/dicom/writeStructureSet';
import { joinBytes } from '../formats/common/bytes';
import type { Grid } from '../geometry/grid';
import { uidFrom } from '../formats/dicom/uids';
import { writeCtSeries } from '../formats/dicom/writeCt';
import { writePlainCine, writeSweepDicom } from '../formats/dicom/writeSweep';
import type { InputFile } from '../formats/common/inputFile';
import { partOf, type Job } from '../workers/job';
import { createDemoCine, DEMO_CINE_MM } from './demoCine';
import { createDemoScene, DEMO_SWEEPS, demoUsToCt } from './demoScene';
import { createDopplerSweep } from './demoDoppler';
import {
  createFractionSweep,
  DEMO_FRACTIONS,
  DEMO_ISOCENTRE_MM,
  demoStructures,
} from './demoTreatment';

/** A structure set on the CT, and a plan with its isocentre at the nodule. */
function planFiles(
  grid: Grid,
  ctFiles: readonly InputFile[],
  {
    frameOfReferenceUid,
    date,
    uidSeed,
  }: { frameOfReferenceUid: string; date: Date; uidSeed: string },
): InputFile[] {
  const slices = ctFiles.map(({ bytes }) => parseDicom(bytes));
  const [identity, source] = [identityOf(slices[0]), sourceSeriesOf(slices)];
  const set = writeStructureSet(
    demoStructures(grid),
    { grid, identity, source, slices: source.instances },
    {
      identity,
      frameOfReferenceUid,
      date,
      uidSeed,
      description: 'Synthetic contours',
      seriesNumber: 11,
      method: "The phantom's true shapes.",
      record: {},
    },
    { label: 'SYNTHETIC' },
  );
  const plan = writePlan(
    {
      label: 'Synthetic plan',
      frameOfReferenceUid,
      structureSetUid: set.source.instances[0].sopInstanceUid,
      patientPosition: 'HFS',
      isocentres: [{ name: 'Set-up', pointMm: DEMO_ISOCENTRE_MM }],
    },
    {
      ...identity,
      date,
      uidSeed: `${uidSeed} plan`,
      description: 'Synthetic plan',
      seriesNumber: 12,
    },
  );
  return [
    { name: 'structures.dcm', bytes: joinBytes(set.files[0]) },
    { name: 'plan.dcm', bytes: plan },
  ];
}

/**
 * The DICOM files of a synthetic study: a neck CT with contours and a plan, tracked sweeps in a frame
 * of reference of their own, and an untracked cine. Two later studies have a fraction each.
 * `demoUsToCt` gives the true alignment. A seed always gives the same bytes.
 */
export async function createDemoStudy(seed: number, job: Job): Promise<InputFile[]> {
  const { ct, sweeps } = await createDemoScene(seed, partOf(job, 0, 0.55));
  const doppler = await createDopplerSweep(seed, demoUsToCt(seed), partOf(job, 0.55, 0.7));
  const cine = await createDemoCine(seed, partOf(job, 0.7, 0.8));
  const uidSeed = (purpose: string): string => `demo ${manifest.version} ${seed} ${purpose}`;
  const study = {
    PatientName: 'SYNTHETIC^NECK PHANTOM',
    PatientID: 'SYNTHETIC-NECK',
    PatientSex: 'O',
    StudyInstanceUID: uidFrom(uidSeed('study')),
    StudyDescription: 'Synthetic neck (simulated, not a patient)',
    StudyDate: '20260101',
    StudyTime: '120000',
    StudyID: 'DEMO',
    date: new Date(2026, 0, 1, 12),
  };
  const frameOfReferenceUid = uidFrom(uidSeed('tracker'));
  const sweepFiles = [...sweeps, doppler].map((sweep, n) => ({
    name: sweep === doppler ? 'doppler.dcm' : `sweep-${n + 1}.dcm`,
    bytes: writeSweepDicom(
      { ...sweep, frameOfReferenceUid },
      {
        ...study,
        description:
          DEMO_SWEEPS[n]?.description ?? 'Synthetic colour Doppler of the right carotid fork',
        seriesNumber: n + 2,
        uidSeed: uidSeed(`sweep ${n}`),
      },
    ),
  }));
  const ctSeries = {
    ...study,
    description: 'Synthetic neck CT',
    uidSeed: uidSeed('ct'),
    frameOfReferenceUid: uidFrom(`frame of reference ${uidSeed('ct')}`),
  };
  const ctFiles = writeCtSeries(ct, ctSeries).map((bytes, n) => ({
    name: `ct-${String(n + 1).padStart(3, '0')}.dcm`,
    bytes,
  }));
  const cineFile = {
    name: 'untracked-cine.dcm',
    bytes: writePlainCine(cine, {
      ...study,
      description: `Synthetic untracked cine, a slide of ${DEMO_CINE_MM} mm`,
      seriesNumber: sweepFiles.length + 2,
      uidSeed: uidSeed('cine'),
    }),
  };
  const fractionFiles: InputFile[] = [];
  for (const [n, { date }] of DEMO_FRACTIONS.entries()) {
    const part = partOf(
      partOf(job, 0.8, 1),
      n / DEMO_FRACTIONS.length,
      (n + 1) / DEMO_FRACTIONS.length,
    );
    const [name, stamp] = [`fraction-${n + 1}`, formatDateTime(date)];
    const bytes = writeSweepDicom(
      { ...(await createFractionSweep(seed, n, part)), frameOfReferenceUid },
      {
        ...study,
        StudyInstanceUID: uidFrom(uidSeed(`${name} study`)),
        StudyDescription: `Synthetic neck, fraction ${n + 1}`,
        StudyDate: stamp.slice(0, 8),
        StudyTime: stamp.slice(8, 14),
        date,
        description: `Synthetic sweep at fraction ${n + 1}`,
        uidSeed: uidSeed(name),
      },
    );
    fractionFiles.push({ name: `${name}.dcm`, bytes });
  }
  const planning = planFiles(ct.grid, ctFiles, { ...ctSeries, uidSeed: uidSeed('contours') });
  return [...sweepFiles, cineFile, ...ctFiles, ...planning, ...fractionFiles];
}
