// OHIF shows a mode only for a study that its data source knows. For the start page we supply a data
// source with one empty placeholder study. This file loads at the viewer's start-up.
import { EXTENSION_ID, HANDLERS, PROTOCOL_ID, ROUTE } from '../ids';
import type { Host } from './host';
import type { DisplaySet, Managers } from './ohif';

const SOURCE_NAME = 'freehand-us-files';
const PLACEHOLDER_STUDY_UID = '2.25.0';
export const STATUS_UID = 'freehand-us-status';

const emptyList = async (): Promise<never[]> => [];

export const filesSourceModule = {
  name: 'files',
  type: 'placeholder',
  createDataSource: (): object => ({
    initialize: () => undefined,
    getConfig: () => ({}),
    getStudyInstanceUIDs: () => [PLACEHOLDER_STUDY_UID],
    deleteStudyMetadataPromise: () => undefined,
    getImageIdsForDisplaySet: ({ imageIds }: DisplaySet) => imageIds ?? [],
    getImageIdsForInstance: ({ instance }: { instance: { imageId?: string } }) => instance.imageId,
    query: {
      studies: { search: async () => [{ studyInstanceUid: PLACEHOLDER_STUDY_UID }] },
      series: { search: emptyList },
    },
    retrieve: { series: { metadata: emptyList } },
  }),
};

const usesFilesSource = ({ extensionManager }: Managers): boolean =>
  extensionManager.activeDataSourceName === SOURCE_NAME;

let previousSourceName: string | undefined;

/** The host calls this at each render of the route, before it asks the data source for studies. */
export function switchToFilesSourceIfNoStudy(managers: Managers): void {
  const { extensionManager, commandsManager } = managers;
  // The JSON and proxy data sources name their studies by `url`.
  const namesStudy = [...new URLSearchParams(location.search)].some(
    ([key, value]) => value && /^(studyinstanceuids?|url)$/i.test(key),
  );
  if (namesStudy || usesFilesSource(managers)) return;
  if (!location.pathname.replace(/\/$/, '').endsWith(`/${ROUTE}`)) {
    // A data source in the address would override ours.
    setTimeout(() => commandsManager.runCommand('navigateHistory', { to: `/${ROUTE}` }));
    return;
  }
  previousSourceName = extensionManager.activeDataSourceName;
  const namespace = `${EXTENSION_ID}.dataSourcesModule.${filesSourceModule.name}`;
  extensionManager.addDataSource({ namespace, sourceName: SOURCE_NAME, configuration: {} });
  extensionManager.setActiveDataSource(SOURCE_NAME);
}

export function leaveFilesSource(managers: Managers): void {
  // The study list notices a change of data source only once mounted, which happens after this
  // call.
  setTimeout(() => {
    const isAtStartPage = location.pathname.endsWith(`/${ROUTE}`) && !location.search;
    if (usesFilesSource(managers) && previousSourceName && !isAtStartPage)
      managers.extensionManager.setActiveDataSource(previousSourceName);
  });
}

/** The display set of the viewport that shows progress and the start page. */
export function addStatusDisplaySet({ services: { displaySetService } }: Host): void {
  if (displaySetService.getDisplaySetByUID(STATUS_UID)) return;
  displaySetService.addDisplaySets({
    displaySetInstanceUID: STATUS_UID,
    SOPClassHandlerId: HANDLERS.status,
    excludeFromThumbnailBrowser: true,
  });
}

/** With no series the host hangs no protocol, and would keep its loading screen up. */
export function hangPlaceholderStudy(managers: Managers): void {
  if (!usesFilesSource(managers)) return;
  const activeStudy = { StudyInstanceUID: PLACEHOLDER_STUDY_UID };
  const { hangingProtocolService } = managers.servicesManager.services;
  hangingProtocolService.run({ studies: [activeStudy], activeStudy, displaySets: [] }, PROTOCOL_ID);
}
