import { compose, type Affine } from '../../geometry/affine';
import { defineTask } from '../../workers/task';
import { tissueModelOf, type Phantom } from '../phantoms/phantom';
import { addArtefacts, type Artefacts } from './artefacts';
import { toPixels, type Display } from './display';
import { echoesOf } from './echoes';
import { beamsOf, scanConversionOf, type Probe } from './probe';
import { smoothPower, speckledPower } from './speckle';

interface ScanInput {
  readonly phantom: Phantom;
  readonly probe: Probe;
  readonly display: Display;
  readonly probeToTissue: readonly Affine[];
  readonly firstFrame: number;
  readonly artefacts?: Artefacts;
  readonly speckle?: { readonly seed: number; readonly tissueToLattice: Affine };
}

export const scanTask = defineTask('scan', (input: ScanInput): Uint8Array[] => {
  const { probe, speckle } = input;
  const [model, beams, conversion] = [
    tissueModelOf(input.phantom),
    beamsOf(probe),
    scanConversionOf(probe),
  ];
  return input.probeToTissue.map((pose, n) => {
    const echoes = echoesOf(model, probe, beams, pose);
    const power = speckle
      ? speckledPower(echoes, probe, beams, compose(speckle.tissueToLattice, pose), speckle.seed)
      : smoothPower(echoes, beams);
    if (input.artefacts) addArtefacts(power, beams, input.firstFrame + n, input.artefacts);
    return toPixels(power, beams, conversion, input.display);
  });
});
