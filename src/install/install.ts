import { createHash } from 'node:crypto';
import { existsSync } from 'node:fs';
import { chmod, mkdir, readdir, readFile, rm, rmdir, stat } from 'node:fs/promises';
import path from 'node:path';
import manifest from '../../package.json';
import { writeWhole } from '../runtime/writeWhole';
import { registration, withoutRegistration } from './registration';
import { checkConfig, checkVersion, findConfig } from './site';

/** Not `freehand-us`: a web server would answer the mode's address with that folder. */
const PLUGIN_FOLDER = 'ohif-freehand-us';
/** Each build has a folder of its own, so that no browser cache mixes two. */
const BUILD_NAME = /^\d+\.\d+\.\d+.*-[0-9a-f]{8}$/;

interface InstallOptions {
  /** The built plugin. */
  readonly pluginFolder: string;
  /** Where the site serves a copy of that folder itself. Nothing is copied then. */
  readonly pluginUrl?: string;
  readonly ohifVersion?: string;
}

/** Gives whether there were any. Files that are not ours stay. */
async function removeBuilds(folder: string, isKept: (name: string) => boolean): Promise<boolean> {
  const buildsFolder = path.join(folder, PLUGIN_FOLDER);
  if (!existsSync(buildsFolder)) return false;
  const builds = (await readdir(buildsFolder)).filter(
    (name) => BUILD_NAME.test(name) && !isKept(name),
  );
  for (const name of builds) await rm(path.join(buildsFolder, name), { recursive: true });
  if ((await readdir(buildsFolder)).length === 0) await rmdir(buildsFolder);
  return builds.length > 0;
}

/** Gives the build's name. Whoever may read the viewer may read it too, whatever our umask. */
async function copyBuild(pluginFolder: string, folder: string): Promise<string> {
  const names = (await readdir(pluginFolder)).sort();
  const contents = await Promise.all(names.map((name) => readFile(path.join(pluginFolder, name))));
  const digest = contents.reduce((hash, bytes) => hash.update(bytes), createHash('sha256'));
  const build = `${manifest.version}-${digest.digest('hex').slice(0, 8)}`;
  const target = path.join(folder, PLUGIN_FOLDER, build);
  const files = names.map((name, at) => ({ path: path.join(target, name), parts: [contents[at]] }));
  await mkdir(target, { recursive: true });
  await writeWhole(files);
  const { mode } = await stat(folder);
  for (const created of [path.dirname(target), target]) await chmod(created, mode);
  for (const file of files) await chmod(file.path, mode & 0o666);
  return build;
}

/** The config changes last, so a running site has a whole plugin at every moment. */
export async function install(
  folder: string,
  options: InstallOptions,
): Promise<{ ohifVersion: string; pluginUrl: string; wasInstalled: boolean }> {
  const config = await findConfig(folder);
  const siteConfig = withoutRegistration(config.text);
  checkConfig(siteConfig);
  const ohifVersion = await checkVersion(folder, options.ohifVersion);
  let { pluginUrl } = options;
  try {
    pluginUrl ??= `${PLUGIN_FOLDER}/${await copyBuild(options.pluginFolder, folder)}/`;
    await config.rewrite(siteConfig + registration(pluginUrl));
  } catch (error) {
    await removeBuilds(folder, (name) => config.text.includes(name));
    throw error;
  }
  await removeBuilds(folder, (name) => pluginUrl.includes(name));
  return { ohifVersion, pluginUrl, wasInstalled: siteConfig !== config.text };
}

/** Gives whether there was anything to remove. It works on any version of OHIF. */
export async function uninstall(folder: string): Promise<boolean> {
  const config = await findConfig(folder);
  const siteConfig = withoutRegistration(config.text);
  await config.rewrite(siteConfig);
  return (await removeBuilds(folder, () => false)) || siteConfig !== config.text;
}
