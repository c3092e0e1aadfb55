// Whole processes, file to file, on the real brains. A peer that is not on the PATH is left out.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { joinBytes } from '../../src/formats/common/bytes';
import { readMatrix } from '../../src/formats/tables/matrixText';
import { readItkTransform } from '../../src/formats/transforms/itkTransform';
import { readVolume } from '../../src/formats/volume/readVolume';
import { volumeWriterFor } from '../../src/formats/volume/writeVolume';
import { compose, fromRows, invert, type Affine } from '../../src/geometry/affine';
import { BRAIN_CASES, meanErrorMm, readBrain } from './brains';

type Files = Record<'us' | 'mr' | 'usMask' | 'mrMask' | 'settings' | 'folder' | 'matrix', string>;

interface Program {
  command(files: Files, threads: number): string[];
  usToMr(files: Files): Affine | Promise<Affine>;
}

const CLI = fileURLToPath(new URL('../../dist/node/cli.js', import.meta.url));
const LPS_TO_RAS = fromRows([-1, 0, 0, 0, 0, -1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]);
const ELASTIX_SETTINGS = `(Registration "MultiResolutionRegistration")
(Transform "EulerTransform")
(Metric "AdvancedMattesMutualInformation")
(Optimizer "AdaptiveStochasticGradientDescent")
(ImageSampler "RandomSparseMask")
(NumberOfResolutions 3)
(MaximumNumberOfIterations 250)
(NumberOfSpatialSamples 2048)
(NewSamplesEveryIteration "true")
(AutomaticScalesEstimation "true")
(UseDirectionCosines "true")
(ErodeMask "false")
(WriteResultImage "false")
`;

/** The peers take the ultrasound as their fixed image, and a mask of each image's data. */
const PROGRAMS: Record<string, Program> = {
  ours: {
    command: ({ us, mr, matrix }, threads) => [
      ...[process.execPath, CLI, 'register', us, '--mr', mr, '--search=near'],
      ...[`--threads=${threads}`, '-o', matrix],
    ],
    usToMr: ({ matrix }) => readMatrix(readFileSync(matrix)),
  },
  NiftyReg: {
    command: ({ us, mr, usMask, mrMask, matrix, folder }, threads) => [
      ...['reg_aladin', '-rigOnly', '-nac', '-omp', `${threads}`, '-ref', us, '-flo', mr],
      ...['-rmask', usMask, '-fmask', mrMask, '-aff', matrix, '-res', path.join(folder, 'out.nii')],
    ],
    usToMr: ({ matrix }) => compose(LPS_TO_RAS, readMatrix(readFileSync(matrix)), LPS_TO_RAS),
  },
  elastix: {
    command: ({ us, mr, usMask, mrMask, settings, folder }, threads) => [
      ...['elastix', '-threads', `${threads}`, '-f', us, '-m', mr, '-fMask', usMask],
      ...['-mMask', mrMask, '-p', settings, '-out', folder],
    ],
    usToMr: async ({ folder }) =>
      invert(await readItkTransform(readFileSync(path.join(folder, 'TransformParameters.0.txt')))),
  },
};

async function writeMask(image: string, name: string): Promise<string> {
  const { grid, voxels } = await readVolume([{ name: image, bytes: readFileSync(image) }]);
  const mask = { grid, voxels: Uint8Array.from(voxels, (value) => Number(value > 0)) };
  writeFileSync(name, joinBytes(await volumeWriterFor(name)(mask)));
  return name;
}

export async function comparePeers(data: string, threads: number): Promise<object> {
  const folder = mkdtempSync(path.join(tmpdir(), 'peers-'));
  const rows: Record<string, object> = {};
  try {
    for (const name of BRAIN_CASES) {
      const [us, mr] = ['us', 'mr'].map((each) =>
        path.join(data, 'resect', name, `${each}.nii.gz`),
      );
      const files = {
        ...{ us, mr, folder },
        usMask: await writeMask(us, path.join(folder, 'usMask.nii')),
        mrMask: await writeMask(mr, path.join(folder, 'mrMask.nii')),
        settings: path.join(folder, 'elastix.txt'),
        matrix: path.join(folder, 'matrix.txt'),
      };
      writeFileSync(files.settings, ELASTIX_SETTINGS);
      const errorMmOf = meanErrorMm(await readBrain(data, name));
      for (const [label, { command, usToMr }] of Object.entries(PROGRAMS)) {
        const [[program, ...args], startMs] = [command(files, threads), performance.now()];
        const { error, status } = spawnSync(program, args, { stdio: 'ignore' });
        const s = ((performance.now() - startMs) / 1000).toFixed(2);
        if (error) continue;
        const mm = status === 0 ? errorMmOf(await usToMr(files)).toFixed(2) : 'failed';
        rows[label] = { ...rows[label], [`${name} mm`]: mm, [`${name} s`]: s };
      }
    }
  } finally {
    rmSync(folder, { recursive: true });
  }
  return rows;
}
