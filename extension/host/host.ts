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

/** The viewer around us, for one visit to the mode. */
export interface Host {
  readonly services: Managers['servicesManager']['services'];
  readonly dataSource: DataSource;
  readonly core: typeof Core;
  readonly tools: typeof Tools;
  readonly dicomLoader: CommonUtilities['dicomLoaderService'];
  readonly site: SiteSettings;
  /** Aborts on leaving the mode. */
  readonly closed: AbortSignal;
}

export function commonUtilities({ extensionManager }: Managers): CommonUtilities {
  return extensionManager.getModuleEntry('@ohif/extension-cornerstone.utilityModule.common')
    .exports as CommonUtilities;
}

export function connectHost(managers: Managers, site: SiteSettings, closed: AbortSignal): Host {
  const utilities = commonUtilities(managers);
  const { cornerstone, cornerstoneTools } = utilities.getCornerstoneLibraries();
  return {
    services: managers.servicesManager.services,
    dataSource: managers.extensionManager.getActiveDataSource()[0],
    core: cornerstone,
    tools: cornerstoneTools,
    dicomLoader: utilities.dicomLoaderService,
    site,
    closed,
  };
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

/** Listens for any annotation being made, changed or removed. */
export function onAnnotations(host: Host, listener: () => void): void {
  const { ANNOTATION_COMPLETED, ANNOTATION_MODIFIED, ANNOTATION_REMOVED } = host.tools.Enums.Events;
  for (const event of [ANNOTATION_COMPLETED, ANNOTATION_MODIFIED, ANNOTATION_REMOVED]) {
    // The host announces a removal before it has happened.
    onCornerstoneEvent(host, event, () => queueMicrotask(listener));
  }
}
