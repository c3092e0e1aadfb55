import { deleteCaliper, renameCaliper, selectCaliper } from '../../host/annotations';
import { centroid } from '../../../src/geometry/rigid';
import { ULTRASOUND, type NamedCaliper } from '../../../src/visit/visit';
import { layoutOf } from '../derived';
import type { Session } from '../session';
import { set, setDisplay } from './change';
import { showLayout } from './display';

/** The host's measurement service holds the calipers; the state follows it. */
export const setCalipers = (session: Session, calipers: readonly NamedCaliper[]): void =>
  set(session, { calipers });

export const nameCaliper = ({ host }: Session, { uid }: NamedCaliper, name: string): void =>
  renameCaliper(host, uid, name);

export const removeCaliper = ({ host }: Session, { uid }: NamedCaliper): void =>
  deleteCaliper(host, uid);

export function goToCaliper(session: Session, caliper: NamedCaliper): void {
  const { uid, pointsMm, viewPlaneNormal: normal, viewUp: up } = caliper;
  const image = caliper.image === ULTRASOUND ? 'ultrasound' : 'fixed';
  selectCaliper(session.host, uid);
  // The host draws a caliper only in the viewports of its own image.
  if (!caliper.image) return;
  if (layoutOf(session.store.getState()) !== 'apart')
    showLayout(session, image === 'fixed' ? 'fused' : 'ultrasound');
  setDisplay(session, { focus: { image, pointMm: centroid(pointsMm), normal, up } });
}
