import type { Activity } from '../session/activity';
import type { Session } from '../session/session';
import type { Desk } from './desk';
import type { History } from './history';

/** What each way of aligning works with. */
export interface Workbench {
  readonly session: Session;
  readonly desk: Desk;
  readonly history: History;
  /** Whatever may give a new alignment. It stops when the alignment changes in another way. */
  readonly aligning: Activity;
}
