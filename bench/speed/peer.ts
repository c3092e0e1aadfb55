// Times a program that takes the flags of PLUS's VolumeReconstructor.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { createInterface } from 'node:readline';

export type PeerMode = 'quality' | 'fast';

export interface PeerTimes {
  readonly computeS: number;
  readonly fileToFileS: number;
}

/** CPU seconds on one thread of another machine, for when there is no peer to run. */
export const RECORDED_COMPUTE_S: Record<string, Record<PeerMode, number>> = {
  A: { quality: 4.4, fast: 0.48 },
  B: { quality: 17.5, fast: 2.3 },
  C: { quality: 7.8, fast: 0.86 },
  D: { quality: 16.2, fast: 1.3 },
  E: { quality: 33.2, fast: 1.6 },
};

const SETTINGS: Record<PeerMode, string> = {
  quality: 'Interpolation="LINEAR" FillHoles="ON"',
  fast: 'Interpolation="NEAREST_NEIGHBOR" FillHoles="OFF"',
};

const configFor = (mode: PeerMode, spacingMm: number, threads: number): string => `
<PlusConfiguration version="2.1">
  <CoordinateDefinitions />
  <VolumeReconstruction ${SETTINGS[mode]} CompoundingMode="MEAN" Optimization="FULL"
    OutputSpacing="${spacingMm} ${spacingMm} ${spacingMm}" NumberOfThreads="${threads}">
    <HoleFilling>
      <HoleFillingElement Type="STICK" StickLengthLimit="9" NumberOfSticksToUse="1" />
    </HoleFilling>
  </VolumeReconstruction>
</PlusConfiguration>`;

interface PeerTrial {
  readonly program: string;
  readonly mode: PeerMode;
  readonly file: string;
  readonly output: string;
  readonly spacingMm: number;
  readonly threads: number;
}

/** Its log tells when computing starts and ends; if it prints no such lines, that time is NaN. */
export async function runPeer({
  program,
  mode,
  file,
  output,
  spacingMm,
  threads,
}: PeerTrial): Promise<PeerTimes> {
  const config = `${output}.xml`;
  writeFileSync(config, configFor(mode, spacingMm, threads).trim());
  const args = [
    `--config-file=${config}`,
    `--source-seq-file=${file}`,
    `--output-volume-file=${output}`,
    '--image-to-reference-transform=ImageToReference',
    '--disable-compression',
    '--verbose=3',
  ];
  const startMs = performance.now();
  const child = spawn(program, args, { stdio: ['ignore', 'pipe', 'inherit'] });
  let [fromMs, toMs] = [NaN, NaN];
  createInterface(child.stdout).on('line', (line) => {
    if (line.includes('Set volume output extent')) fromMs = performance.now();
    if (/Number of frames added|Hole Filling has finished/.test(line)) toMs = performance.now();
  });
  const [status] = await once(child, 'close');
  if (status !== 0) throw new Error(`The peer ended with status ${status}.`);
  return { computeS: (toMs - fromMs) / 1000, fileToFileS: (performance.now() - startMs) / 1000 };
}
