// The DICOMweb servers behind the viewer's data source.
import type { Host } from './host';
import type { DataSource, DisplaySet, Managers } from './ohif';

interface Config {
  readonly name?: string;
  readonly wadoRoot?: string;
  readonly qidoRoot?: string;
  /** The server is a folder of files. */
  readonly staticWado?: boolean;
}

export interface Archive extends Config {
  readonly wadoRoot: string;
  readonly source: DataSource;
}

interface SourceRegistry {
  getDataSources(name: string): DataSource[] | undefined;
  getActiveDataSourceDefinition(): { configuration?: { seriesMerge?: MergeConfig } } | undefined;
}

interface MergeConfig {
  readonly dataSourceNames: readonly string[];
  readonly defaultDataSourceName: string;
}

/** The sources that a merged data source stands for, its default first. None for any other. */
export function mergedSourcesOf(extensionManager: object): DataSource[] {
  const registry = extensionManager as SourceRegistry;
  const merge = registry.getActiveDataSourceDefinition()?.configuration?.seriesMerge;
  const names = new Set(merge && [merge.defaultDataSourceName, ...merge.dataSourceNames]);
  return [...names].flatMap((name) => registry.getDataSources(name)?.[0] ?? []);
}

/** The first is the one that stores. */
export function archivesOf(host: Host & { readonly mergedSources?: DataSource[] }): Archive[] {
  return (host.mergedSources?.length ? host.mergedSources : [host.dataSource]).flatMap((source) => {
    const config: Config | undefined = source?.getConfig?.();
    return config?.wadoRoot ? [{ ...config, wadoRoot: config.wadoRoot, source }] : [];
  });
}

/**
 * A merged data source finds a display set's server through the host's metadata store. That fails for
 * our computed series, and in OHIF 3.11 and 3.13 for every series, so we go by the instances' own
 * address. Gives the function that undoes this.
 */
export function wrapMergedSource({ extensionManager }: Managers): () => void {
  const sources = mergedSourcesOf(extensionManager);
  const merged = extensionManager.getActiveDataSource()[0];
  const original = merged?.getImageIdsForDisplaySet;
  if (sources.length === 0 || typeof original !== 'function') return () => undefined;
  merged.getImageIdsForDisplaySet = (set: DisplaySet): string[] => {
    const wadoRoot = set.instances?.[0]?.wadoRoot;
    const source = sources.find((each) => each.getConfig?.()?.wadoRoot === wadoRoot) ?? sources[0];
    return source.getImageIdsForDisplaySet(set);
  };
  return () => void (merged.getImageIdsForDisplaySet = original);
}
