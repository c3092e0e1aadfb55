import { smoothNoise } from '../noise';
import type { Tissue, TissueModel } from '../tissue';
import { neckMaterialAt } from './neck';

/** The neck's acoustic properties, with streaks that no CT shows. */
export function neckTissue(): TissueModel {
  const tissue: Tissue = { echogenicity: 0.5, attenuation: 0.5, impedance: 1.5 };
  return (x, y, z) => {
    const { echogenicity, attenuation, impedance, streaks } = neckMaterialAt(x, y, z);
    // Sheets follow the curve of the skin and run along the neck.
    const layer = (y - 0.005 * x * x) / 0.6;
    const sheet =
      streaks > 0 ? Math.max(0, smoothNoise(7, x / 2.6 + 0.37 * layer, layer, z / 9)) : 0;
    tissue.echogenicity = echogenicity * (1 + streaks * sheet * sheet * sheet);
    tissue.attenuation = attenuation;
    tissue.impedance = impedance;
    return tissue;
  };
}
