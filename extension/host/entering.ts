// Entering the mode from another. This file loads at the viewer's start-up.
import { ROUTE } from '../ids';
import type { Managers } from './ohif';
import { shareSignIn } from './signIn';

/** These choose among the series, frames or layouts of the mode that is being left. */
const OTHER_MODES_KEYS =
  /^((study|series|initialSeries|initialSop)InstanceUIDs?|hangingProtocolId|stageId|datasources)$/i;

export function openMode(managers: Managers, studyUid?: string): void {
  const { servicesManager, extensionManager, commandsManager } = managers;
  const uid =
    studyUid ?? servicesManager.services.hangingProtocolService.getState()?.activeStudyUID;
  if (!uid) throw new Error('No study is open. Give openFreehandUs a StudyInstanceUID.');
  // The proxy and JSON data sources find their servers by the rest of the query.
  const kept = [...new URLSearchParams(location.search)].filter(
    ([key]) => !OTHER_MODES_KEYS.test(key),
  );
  const query = new URLSearchParams(kept);
  query.set(query.has('url') ? 'studyInstanceUIDs' : 'StudyInstanceUIDs', uid);
  const source = encodeURIComponent(extensionManager.activeDataSourceName);
  commandsManager.runCommand('navigateHistory', { to: `/${ROUTE}/${source}?${query}` });
}

const OLD_BROWSER =
  'This browser is too old, or has WebAssembly or WebGL 2 turned off. Use Chrome or Edge 116, Firefox 124, Safari 17.4, or a later one.';

/** `AbortSignal.any` is the newest of the features that we use, so a browser with it has the rest. */
export function checkBrowser(): void {
  if (
    typeof AbortSignal.any === 'function' &&
    'WebAssembly' in globalThis &&
    'WebGL2RenderingContext' in globalThis
  )
    return;
  throw new DOMException(OLD_BROWSER, 'NotSupportedError');
}

function remedyFor({ name, message }: Error): string {
  if (name === 'NotSupportedError') return message;
  return name === 'InputError'
    ? `Ask the administrator to correct the viewer's config. ${message}`
    : 'Reload the page. If that does not help, the plugin may be installed in part only.';
}

export function reportFailure({ servicesManager }: Managers, error: Error): undefined {
  console.error(error);
  servicesManager.services.uiNotificationService.show({
    title: 'Freehand 3D Ultrasound did not start',
    message: remedyFor(error),
    type: 'error',
    autoClose: false,
  });
}

export const startSharingSignIn = ({ servicesManager }: Managers): void =>
  void shareSignIn(servicesManager.services.userAuthenticationService);
