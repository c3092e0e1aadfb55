const BACK_TO_LIST = '[data-cy="return-to-work-list"]';
const GOING_BACK = 'freehand-us-going-back';

/** Call before the host's router starts: a window's listeners run in the order they were added. */
export function listenAheadOfRouter(): void {
  addEventListener('popstate', (event) => {
    if (!dispatchEvent(new Event(GOING_BACK, { cancelable: true })))
      event.stopImmediatePropagation();
  });
}

/**
 * Asks before the user leaves the mode, until `until` aborts: by closing or reloading the page, the
 * browser's Back, or the host's own button. The host's router cannot be blocked, so the last two
 * events are stopped before they reach it.
 */
export function askBeforeLeaving(
  hasWork: () => boolean,
  mayLeave: () => boolean,
  until: AbortSignal,
): void {
  const options = { signal: until, capture: true };
  const here = { url: location.href, state: history.state };
  function onClick(event: MouseEvent): void {
    const isLeaving = event.target instanceof Element && event.target.closest(BACK_TO_LIST);
    if (isLeaving && !mayLeave()) event.stopImmediatePropagation();
  }
  function onBack(event: Event): void {
    if (mayLeave()) return;
    event.preventDefault();
    history.pushState(here.state, '', here.url);
  }
  addEventListener('beforeunload', (event) => hasWork() && event.preventDefault(), options);
  addEventListener('click', onClick, options);
  addEventListener(GOING_BACK, onBack, options);
}
