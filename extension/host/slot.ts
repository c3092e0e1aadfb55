import { createElement, type ReactElement } from 'react';

/** Newer hosts publish their React, and refuse elements made by an older one. */
const createHostElement: typeof createElement =
  (globalThis as { react?: { createElement: typeof createElement } }).react?.createElement ??
  createElement;

/** Fills an element, and gives the function that empties it. */
export type Mount = (element: HTMLElement) => () => void;

interface Slot {
  readonly component: () => ReactElement;
  fill(mount: Mount | undefined): void;
}

/**
 * A component for the host's React that only lends us an element. Hooks from our copy of React
 * cannot run in the host's tree, so we start a tree of our own there. Either side may come first.
 */
export function createSlot(): Slot {
  let element: HTMLElement | null = null;
  let mount: Mount | undefined;
  let unmount: (() => void) | undefined;
  function remount(): void {
    unmount?.();
    unmount = element ? mount?.(element) : undefined;
  }
  function ref(hostElement: HTMLElement | null): void {
    element = hostElement;
    remount();
  }
  return {
    component: () => createHostElement('div', { ref, style: { height: '100%', minHeight: 0 } }),
    fill(next) {
      mount = next;
      remount();
    },
  };
}
