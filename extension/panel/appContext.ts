import { createContext, useContext } from 'react';
import { useStore } from 'zustand';
import type { State } from '../state/state';
import type { ViewportContext } from '../viewports/context';

export const AppContext = createContext<ViewportContext | undefined>(undefined);

/** The session to call actions with, and its state. The component is drawn again when that changes. */
export function useApp(): [ViewportContext, State] {
  const context = useContext(AppContext) as ViewportContext;
  return [context, useStore(context.store)];
}
