import type { TissueModel } from '../tissue';
import { ctTissue, type CtPhantom } from './ctTissue';
import { inclusionTissue, type InclusionPhantom } from './inclusions';
import { neckTissue } from './neckTissue';

/** A tissue model as plain data, so that it can be sent to the workers. */
export type Phantom = { readonly kind: 'neck' } | InclusionPhantom | CtPhantom;

export function tissueModelOf(phantom: Phantom): TissueModel {
  switch (phantom.kind) {
    case 'neck':
      return neckTissue();
    case 'ct':
      return ctTissue(phantom);
    case 'inclusions':
      return inclusionTissue(phantom);
  }
}
