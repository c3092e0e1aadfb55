import { useRef, type DOMAttributes } from 'react';
import { save } from '../state/actions/save';
import { useApp } from './appContext';

/** The panel's handlers for a click and a key that would otherwise do something else than was meant. */
export function useGuards(): Pick<
  DOMAttributes<HTMLElement>,
  'onClickCapture' | 'onKeyDownCapture'
> {
  const [session, { ultrasound }] = useApp();
  const firstClicked = useRef<Element | null>(null);
  return {
    // The first click of a double click can bring another control under the pointer.
    onClickCapture(event) {
      const control =
        (event.target as Element).closest('label') ??
        (event.target as Element).closest('button, summary');
      if (event.detail === 1) firstClicked.current = control;
      if (event.detail <= 1 || !control || control === firstClicked.current) return;
      event.preventDefault();
      event.stopPropagation();
    },
    // The host's hotkeys are off in a text field, where the browser would offer to save the page.
    onKeyDownCapture(event) {
      const field = event.target as HTMLElement;
      const isSave = (event.ctrlKey || event.metaKey) && event.key === 's';
      if (!isSave || !field.matches('input, textarea, select')) return;
      event.preventDefault();
      event.stopPropagation();
      // Leaving a field commits its text, which reaches the state through the host a moment later.
      field.blur();
      if (ultrasound) setTimeout(() => save(session));
    },
  };
}
