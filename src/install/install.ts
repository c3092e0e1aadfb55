import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { chmod, mkdir, readdir, readFile, rm, rmdir, stat } from 'node:fs/promises';
import path from 'node:path';
import manifest from '../../package.json';
import { writeWhole } from '../runtime/writeWhole';
import { registeredUrl, registration, withoutRegistration } from './registration';
import { checkConfig, checkVersion, findConfig } from './site';

/** Not `freehand-us`: a web server would answer the mode's address with that folder. */
const PLUGIN_FOLDER = 'ohif-freehand-us';
/** Each build has a folder of its own, so that no browser cache mixes two. */
const BUILD_NAME = /^(\d+\.\d+\.\d+.*)-[0-9a-f]{8}$/;

interface InstallOptions {
  /** The built plugin. */
  readonly pluginFolder: string;
  /** Where the site serves a copy of that folder itself. Nothing is copied then. */
  readonly pluginUrl?: string;
  readonly ohifVersion?: string;
  readonly dryRun?: boolean;
}

interface Build {
  readonly name: string;
  readonly files: readonly { readonly name: string; readonly bytes: Uint8Array }[];
}

/** What a site held before a command, and what the command changes. */
export interface Changes {
  readonly wasInstalled: boolean;
  /** Unknown where the site serves the plugin itself. */
  readonly installedVersion?: string;
  readonly changes: readonly { action: 'add' | 'rewrite' | 'delete'; path: string }[];
}

/** Files that are not ours are not listed. */
async function listBuilds(folder: string): Promise<string[]> {
  const buildsFolder = path.join(folder, PLUGIN_FOLDER);
  return existsSync(buildsFolder)
    ? (await readdir(buildsFolder)).filter((name) => BUILD_NAME.test(name))
    : [];
}

async function removeBuilds(folder: string, isKept: (name: string) => boolean): Promise<void> {
  const buildsFolder = path.join(folder, PLUGIN_FOLDER);
  if (!existsSync(buildsFolder)) return;
  for (const name of await listBuilds(folder))
    if (!isKept(name)) await rm(path.join(buildsFolder, name), { recursive: true });
  if ((await readdir(buildsFolder)).length === 0) await rmdir(buildsFolder);
}

async function readBuild(pluginFolder: string): Promise<Build> {
  const files = await Promise.all(
    (await readdir(pluginFolder))
      .sort()
      .map(async (name) => ({ name, bytes: await readFile(path.join(pluginFolder, name)) })),
  );
  const digest = files.reduce((hash, { bytes }) => hash.update(bytes), createHash('sha256'));
  return { name: `${manifest.version}-${digest.digest('hex').slice(0, 8)}`, files };
}

/** Whoever may read the viewer may read it too, whatever our umask. */
async function copyBuild(build: Build, folder: string): Promise<void> {
  const target = path.join(folder, PLUGIN_FOLDER, build.name);
  const files = build.files.map(({ name, bytes }) => ({
    path: path.join(target, name),
    parts: [bytes],
  }));
  await mkdir(target, { recursive: true });
  await writeWhole(files);
  const { mode } = await stat(folder);
  for (const created of [path.dirname(target), target]) await chmod(created, mode);
  for (const file of files) await chmod(file.path, mode & 0o666);
}

async function changesOf(
  folder: string,
  [before, after]: [string, string],
  added?: Build,
): Promise<Changes> {
  const builds = await listBuilds(folder);
  const url = registeredUrl(before) ?? '';
  const change = (action: 'add' | 'delete', name: string): Changes['changes'][number] => ({
    action,
    path: `${PLUGIN_FOLDER}/${name}/`,
  });
  return {
    wasInstalled: withoutRegistration(before) !== before,
    installedVersion: BUILD_NAME.exec(path.posix.basename(url))?.[1],
    changes: [
      ...(added && !builds.includes(added.name) ? [change('add', added.name)] : []),
      ...(before === after ? [] : [{ action: 'rewrite' as const, path: 'app-config.js' }]),
      ...builds
        .filter((name) => !registeredUrl(after)?.includes(name))
        .map((name) => change('delete', name)),
    ],
  };
}

/** The config changes last, so a running site has a whole plugin at every moment. */
export async function install(
  folder: string,
  options: InstallOptions,
): Promise<Changes & { ohifVersion: string; pluginUrl: string }> {
  const config = await findConfig(folder);
  const siteConfig = withoutRegistration(config.text);
  checkConfig(siteConfig);
  const ohifVersion = await checkVersion(folder, options.ohifVersion);
  const build = options.pluginUrl ? undefined : await readBuild(options.pluginFolder);
  const pluginUrl = options.pluginUrl ?? `${PLUGIN_FOLDER}/${build?.name}/`;
  const text = siteConfig + registration(pluginUrl);
  const done = { ohifVersion, pluginUrl, ...(await changesOf(folder, [config.text, text], build)) };
  if (options.dryRun) return done;
  try {
    if (build) await copyBuild(build, folder);
    await config.rewrite(text);
  } catch (error) {
    await removeBuilds(folder, (name) => config.text.includes(name));
    throw error;
  }
  await removeBuilds(folder, (name) => pluginUrl.includes(name));
  return done;
}

/** It works on any version of OHIF. */
export async function uninstall(folder: string, dryRun = false): Promise<Changes> {
  const config = await findConfig(folder);
  const siteConfig = withoutRegistration(config.text);
  const done = await changesOf(folder, [config.text, siteConfig]);
  if (dryRun) return done;
  await config.rewrite(siteConfig);
  await removeBuilds(folder, () => false);
  return done;
}
