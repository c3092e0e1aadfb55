import { createContext, useContext } from 'react';
import { useStore } from 'zustand';
import type { State } from '../state/state';
import type { Context } from '../viewports/context';

export const AppContext = createContext<Context | undefined>(undefined);

/** The session to call actions with, and its state. The component is drawn again when that changes. */
export function useApp(): [Context, State] {
  const context = useContext(AppContext) as Context;
  return [context, useStore(context.store)];
}
