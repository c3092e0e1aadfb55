import { Command, InvalidArgumentError, Option } from 'commander';
import { fileURLToPath } from 'node:url';
import manifest from '../../../package.json';
import { install as installInto, uninstall, type Changes } from '../../install/install';
import { builtFile, defineCommand } from '../command';

interface Options {
  readonly remove?: boolean;
  readonly dryRun?: boolean;
  readonly pluginUrl?: string;
  readonly ohifVersion?: string;
}

function folderUrl(text: string): string {
  if (/^(https?:\/)?\/[\w.~:/@%[\]-]+$/.test(text)) return text.replace(/\/?$/, '/');
  throw new InvalidArgumentError("Give a folder's address that starts with https:// or /.");
}

function dryRunLines({ wasInstalled, installedVersion, changes }: Changes): string[] {
  const installed = installedVersion
    ? `Version ${installedVersion} is installed.`
    : 'The plugin is installed, from an address that names no version.';
  return [
    `${wasInstalled ? installed : 'The plugin is not installed.'} This is version ${manifest.version}.`,
    ...changes.map(({ action, path }) => `Would ${action} ${path}`),
    ...(changes.length === 0 ? ['Nothing would change.'] : []),
  ];
}

export const install = defineCommand<Options>(
  new Command('install')
    .description("add this plugin to a site's built OHIF viewer, or upgrade it")
    .argument('<ohif-dir>', 'the folder with index.html and app-config.js')
    .addOption(
      new Option('--remove', 'take the plugin out again').conflicts(['pluginUrl', 'ohifVersion']),
    )
    .option('--dry-run', 'change nothing: say which version is installed, and what would change')
    .option('--plugin-url <url>', 'copy nothing: you serve dist/plugin at this address', folderUrl)
    .option('--ohif-version <x.y.z>', "for a build whose scripts do not name OHIF's version"),
  async ([folder], { remove, ...options }) => {
    if (remove) {
      const done = await uninstall(folder, options.dryRun);
      const removed = !options.dryRun && done.changes.length > 0;
      return {
        json: { removed, ...done },
        lines: options.dryRun
          ? dryRunLines(done)
          : [removed ? `Removed the plugin from ${folder}` : 'The plugin was not installed.'],
      };
    }
    const pluginFolder = fileURLToPath(builtFile('../plugin'));
    const done = await installInto(folder, { ...options, pluginFolder });
    return {
      json: { version: manifest.version, ...done },
      lines: options.dryRun
        ? dryRunLines(done)
        : [
            `${done.wasInstalled ? 'Updated to' : 'Installed'} version ${manifest.version} in OHIF ${done.ohifVersion}.`,
            'Reload the viewer: studies with ultrasound now offer "Freehand 3D Ultrasound".',
          ],
    };
  },
);
