// Cornerstone's undo history, which OHIF's buttons and Ctrl+Z step through. Its calipers are in it too.
import type { Host } from './host';

export function pushUndoStep({ core }: Host, restore: (isUndo: boolean) => void): void {
  core.utilities.HistoryMemo.DefaultHistoryMemo.push({ restoreMemo: (undo) => restore(!!undo) });
}

export function clearUndoHistory({ core }: Host): void {
  const history = core.utilities.HistoryMemo.DefaultHistoryMemo;
  // Setting the size is the only way to clear it.
  history.size = Number(history.size);
}
