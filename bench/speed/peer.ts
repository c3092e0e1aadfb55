// Sets up a program that takes the flags of PLUS's VolumeReconstructor.
import { writeFileSync } from 'node:fs';

type PeerMode = 'quality' | 'fast';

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

/** Writes the config, and gives the command that uses it. */
export function peerCommand({
  program,
  mode,
  file,
  output,
  spacingMm,
  threads,
}: PeerTrial): string[] {
  const config = `${output}.${mode}.xml`;
  writeFileSync(config, configFor(mode, spacingMm, threads).trim());
  return [
    program,
    `--config-file=${config}`,
    `--source-seq-file=${file}`,
    `--output-volume-file=${output}`,
    '--image-to-reference-transform=ImageToReference',
    '--disable-compression',
  ];
}
