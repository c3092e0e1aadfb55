import type { SiteSettings } from '../siteOptions';
import { mergedSourcesOf } from './dataSources';
import { commonUtilities, type Host } from './host';
import type { Managers } from './ohif';

export function connectHost(managers: Managers, site: SiteSettings, closed: AbortSignal): Host {
  const utilities = commonUtilities(managers);
  const { cornerstone, cornerstoneTools } = utilities.getCornerstoneLibraries();
  return {
    services: managers.servicesManager.services,
    dataSource: managers.extensionManager.getActiveDataSource()[0],
    mergedSources: mergedSourcesOf(managers.extensionManager),
    core: cornerstone,
    tools: cornerstoneTools,
    dicomLoader: utilities.dicomLoaderService,
    site,
    runCommand: (name, options) => managers.commandsManager.runCommand(name, options),
    closed,
  };
}
