import manifest from '../../package.json';
import { uidFrom } from '../formats/dicom/uids';
import { writeCtSeries } from '../formats/dicom/writeCt';
import { writePlainCine, writeSweepDicom } from '../formats/dicom/writeSweep';
import type { InputFile } from '../formats/common/inputFile';
import { partOf, type Job } from '../workers/job';
import { createDemoCine, DEMO_CINE_MM } from './demoCine';
import { createDemoScene, DEMO_SWEEPS, demoUsToCt } from './demoScene';
import { createDopplerSweep } from './demoDoppler';

/**
 * The DICOM files of a synthetic study: a neck CT, tracked sweeps in a frame of reference of
 * their own, and an untracked cine. `demoUsToCt` gives the true alignment. A seed always gives the same bytes.
 */
export async function createDemoStudy(seed: number, job: Job): Promise<InputFile[]> {
  const { ct, sweeps } = await createDemoScene(seed, partOf(job, 0, 0.7));
  const doppler = await createDopplerSweep(seed, demoUsToCt(seed), partOf(job, 0.7, 0.85));
  const cine = await createDemoCine(seed, partOf(job, 0.85, 1));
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
  const ctSeries = { ...study, description: 'Synthetic neck CT', uidSeed: uidSeed('ct') };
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
  return [...sweepFiles, cineFile, ...ctFiles];
}
