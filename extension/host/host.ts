import type * as Core from '@cornerstonejs/core';
import type * as Tools from '@cornerstonejs/tools';
import type { SiteSettings } from '../siteOptions';
import type { DataSource, Managers, Publisher } from './ohif';

interface CommonUtilities {
  getCornerstoneLibraries(): { cornerstone: typeof Core; cornerstoneTools: typeof Tools };
  readonly dicomLoaderService: {
    findDicomDataPromise(dataset: object, studies: null, headers?: object): Promise<ArrayBuffer>;
  };
}

/** The OHIF viewer's services and libraries, for one session. */
export interface Host {
  readonly services: Managers['servicesManager']['services'];
  readonly dataSource: DataSource;
  /** The sources behind a merged data source. */
  readonly mergedSources?: DataSource[];
  readonly core: typeof Core;
  readonly tools: typeof Tools;
  readonly dicomLoader: CommonUtilities['dicomLoaderService'];
  readonly site: SiteSettings;
  runCommand(name: string, options?: object): unknown;
  /** Aborts on leaving the mode. */
  readonly closed: AbortSignal;
}

export function commonUtilities({ extensionManager }: Managers): CommonUtilities {
  return extensionManager.getModuleEntry('@ohif/extension-cornerstone.utilityModule.common')
    .exports as CommonUtilities;
}

/** Listens to one of an OHIF service's events until `until` aborts. */
export function subscribe(
  service: Publisher,
  event: string,
  listener: (detail: never) => void,
  until: AbortSignal,
): void {
  const { unsubscribe } = service.subscribe(service.EVENTS[event], listener);
  until.addEventListener('abort', () => unsubscribe());
}

/** Listens to one of Cornerstone's global events until the mode is left. */
export function onCornerstoneEvent(
  { core, closed }: Host,
  event: string,
  listener: (detail: never) => void,
): void {
  const handle = ({ detail }: CustomEvent<never>): void => listener(detail);
  core.eventTarget.addEventListener(event, handle);
  closed.addEventListener('abort', () => core.eventTarget.removeEventListener(event, handle));
}

export function notify(
  { services, closed }: Host,
  type: 'info' | 'warning',
  title: string,
  message: string,
): void {
  if (!closed.aborted) services.uiNotificationService.show({ id: message, title, message, type });
}

/** For bug reports. */
export function hostVersions({ core, services }: Host): string {
  const about = services.customizationService.getCustomization('ohif.aboutModal');
  // OHIF states its version nowhere but in the text of this component.
  const ohif = /["'](\d+\.\d+\.\d+[\w.-]*)(\\n)?["']/.exec(String(about))?.[1];
  return `OHIF ${ohif ?? 'unknown'}, Cornerstone ${core.version ?? 'unknown'}`;
}
