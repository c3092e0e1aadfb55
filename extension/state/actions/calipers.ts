import { deleteCaliper, renameCaliper, selectCaliper } from '../../host/annotations';
import { centroid } from '../../../src/geometry/rigid';
import { layoutOf } from '../derived';
import type { Session } from '../session';
import type { NamedCaliper } from '../state';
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
  const { uid, image, pointsMm, viewPlaneNormal: normal } = caliper;
  selectCaliper(session.host, uid);
  // The host draws a caliper only in the viewports of its own image.
  if (image && layoutOf(session.store.getState()) !== 'apart')
    showLayout(session, image === 'fixed' ? 'fused' : 'ultrasound');
  if (image) setDisplay(session, { focus: { image, pointMm: centroid(pointsMm), normal } });
}
