import type { Command } from 'commander';

/** By name, in the order of the help. Each is loaded only when it is run or listed. */
export const commandList: Record<string, () => Promise<Command>> = {
  view: async () => (await import('./commands/view')).view,
  info: async () => (await import('./commands/info')).info,
  lag: async () => (await import('./commands/lag')).lag,
  calibrate: async () => (await import('./commands/calibrate')).calibrate,
  convert: async () => (await import('./commands/convert')).convert,
  reconstruct: async () => (await import('./commands/reconstruct')).reconstruct,
  reslice: async () => (await import('./commands/reslice')).reslice,
  evaluate: async () => (await import('./commands/evaluate')).evaluate,
  register: async () => (await import('./commands/register')).register,
  fractions: async () => (await import('./commands/fractions')).fractions,
  'tracker-check': async () => (await import('./commands/trackerCheck')).trackerCheck,
  'tracker-train': async () => (await import('./commands/trackerTrain')).trackerTrain,
  measure: async () => (await import('./commands/measure')).measure,
  simulate: async () => (await import('./commands/simulate')).simulate,
  install: async () => (await import('./commands/install')).install,
};
