// The parts of OHIF that we call. Its packages ship no types.

/** A DICOM instance's attributes by keyword. */
export interface Instance {
  readonly StudyInstanceUID: string;
  readonly SeriesInstanceUID: string;
  readonly SOPInstanceUID: string;
  readonly [keyword: string]: unknown;
}

export interface DisplaySet {
  readonly displaySetInstanceUID: string;
  readonly SOPClassHandlerId: string;
  readonly StudyInstanceUID?: string;
  readonly SeriesNumber?: number;
  readonly SeriesDescription?: string;
  readonly Modality?: string;
  readonly instances?: readonly Instance[];
  readonly unsupported?: boolean;
  readonly [field: string]: unknown;
}

export interface Publisher {
  readonly EVENTS: Readonly<Record<string, string>>;
  subscribe(event: string, listener: (detail: never) => void): { unsubscribe(): void };
}

export interface StudyRow {
  readonly studyInstanceUid: string;
  readonly mrn?: string;
  readonly date?: string;
}

export interface SeriesRow {
  readonly seriesInstanceUid: string;
  readonly modality?: string;
  readonly description?: string;
  readonly seriesNumber?: string | number;
  readonly numSeriesInstances?: number;
  readonly manufacturer?: string;
}

export interface DataSource {
  getImageIdsForDisplaySet(set: DisplaySet): string[];
  /** Absent from the source of local files. */
  getConfig?(): { name?: string; wadoRoot?: string; qidoRoot?: string };
  deleteStudyMetadataPromise(key: string): void;
  readonly query: {
    readonly studies: { search(query: object): Promise<StudyRow[]> };
    readonly series: { search(studyUid: string): Promise<SeriesRow[]> };
  };
  readonly retrieve: { readonly series: { metadata(query: object): Promise<unknown> } };
}

interface Measurement {
  readonly label?: string;
  readonly displayText?: { readonly primary?: readonly string[] };
}

interface Services {
  readonly cornerstoneViewportService: Publisher & {
    destroy(): void;
    getRenderingEngine(): { destroy(): void };
  };
  readonly customizationService: {
    setCustomizations(changes: object): void;
    getCustomization(id: string): unknown;
  };
  readonly displaySetService: Publisher & {
    getActiveDisplaySets(): DisplaySet[];
    getDisplaySetByUID(uid: string): DisplaySet | undefined;
    addDisplaySets(...displaySets: DisplaySet[]): void;
    deleteDisplaySet(uid: string): void;
  };
  readonly hangingProtocolService: {
    getState(): { activeStudyUID?: string } | undefined;
    run(studies: object, protocolId: string): void;
  };
  readonly measurementService: Publisher & {
    clearMeasurements(): void;
    getMeasurement(uid: string): Measurement | undefined;
    update(uid: string, measurement: Measurement, notYetAtSource: boolean): void;
  };
  readonly segmentationService: { destroy(): void };
  readonly syncGroupService: { destroy(): void };
  readonly toolbarService: {
    register(buttons: object[]): void;
    refreshToolbarState(props: object): void;
    updateSection(section: string, buttonIds: string[]): void;
  };
  readonly toolGroupService: {
    createToolGroupAndAddTools(groupId: string, toolsByMode: object): void;
    destroy(): void;
  };
  readonly uiDialogService: { hideAll(): void };
  readonly uiModalService: { hide(): void };
  readonly uiNotificationService: { show(notice: object): void };
  readonly userAuthenticationService: {
    getAuthorizationHeader(): Record<string, string> | undefined;
  };
  readonly viewportGridService: {
    getState(): {
      activeViewportId?: string;
      viewports: Map<string, { displaySetInstanceUIDs?: string[] }>;
    };
    setActiveViewportId(viewId: string): void;
    setLayout(layout: object): Promise<void>;
  };
}

export interface Managers {
  readonly appConfig?: { readonly freehandUs?: unknown };
  readonly servicesManager: { readonly services: Services };
  readonly commandsManager: { runCommand(name: string, options?: object): unknown };
  readonly extensionManager: {
    readonly activeDataSourceName: string;
    readonly appConfig: { readonly routerBasename?: string };
    getModuleEntry(id: string): { exports: unknown };
    getActiveDataSource(): DataSource[];
    addDataSource(definition: object): void;
    setActiveDataSource(name: string): void;
  };
}
