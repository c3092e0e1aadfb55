import { Command, InvalidArgumentError, Option } from 'commander';
import { fileURLToPath } from 'node:url';
import manifest from '../../../package.json';
import { install as installInto, uninstall } from '../../install/install';
import { builtFile, defineCommand } from '../command';

interface Options {
  readonly remove?: boolean;
  readonly pluginUrl?: string;
  readonly ohifVersion?: string;
}

function folderUrl(text: string): string {
  if (/^(https?:\/)?\/[\w.~:/@%[\]-]+$/.test(text)) return text.replace(/\/?$/, '/');
  throw new InvalidArgumentError("Give a folder's address that starts with https:// or /.");
}

export const install = defineCommand<Options>(
  new Command('install')
    .description("add this plugin to a site's built OHIF viewer, or upgrade it")
    .argument('<ohif-dir>', 'the folder with index.html and app-config.js')
    .addOption(
      new Option('--remove', 'take the plugin out again').conflicts(['pluginUrl', 'ohifVersion']),
    )
    .option('--plugin-url <url>', 'copy nothing: you serve dist/plugin at this address', folderUrl)
    .option('--ohif-version <x.y.z>', "for a build whose scripts do not name OHIF's version"),
  async ([folder], { remove, ...options }) => {
    if (remove) {
      const removed = await uninstall(folder);
      return {
        json: { removed },
        lines: [removed ? `Removed the plugin from ${folder}` : 'The plugin was not installed.'],
      };
    }
    const pluginFolder = fileURLToPath(builtFile('../plugin'));
    const done = await installInto(folder, { ...options, pluginFolder });
    return {
      json: { version: manifest.version, ...done },
      lines: [
        `${done.wasInstalled ? 'Updated to' : 'Installed'} version ${manifest.version} in OHIF ${done.ohifVersion}.`,
        'Reload the viewer: studies with ultrasound now offer "Freehand 3D Ultrasound".',
      ],
    };
  },
);
