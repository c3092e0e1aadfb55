// A webpack plugin that writes LICENSES.txt: the licence of each package in the bundle. It goes by
// path, since the usual plugin misses packages that nest a package.json, as zod does.
import { readdirSync, readFileSync } from 'node:fs';
import path from 'node:path';

const PACKAGE_FOLDER = /^.*node_modules[\\/](@[^\\/]+[\\/])?[^\\/]+/;

function noticeOf(folder) {
  const read = (name) => readFileSync(path.join(folder, name), 'utf8').trim();
  const { name, version, license, author } = JSON.parse(read('package.json'));
  const texts = readdirSync(folder)
    .filter((file) => /^(licen[cs]e|copying|notice)/i.test(file))
    .map(read);
  const credit = author ? [`By ${author.name ?? author}`] : [];
  return [`== ${name} ${version}: ${license}`, ...(texts.length > 0 ? texts : credit)].join('\n\n');
}

export function listLicences({ hooks, webpack }) {
  hooks.thisCompilation.tap('licences', (compilation) => {
    compilation.hooks.additionalAssets.tap('licences', () => {
      const folders = [...compilation.chunks]
        .flatMap((chunk) => compilation.chunkGraph.getChunkModules(chunk))
        .flatMap((module) => module.modules ?? [module])
        .flatMap(({ resource = '' }) => PACKAGE_FOLDER.exec(resource)?.[0] ?? []);
      const notices = [...new Set(folders)].map(noticeOf).sort();
      compilation.emitAsset('LICENSES.txt', new webpack.sources.RawSource(notices.join('\n\n\n')));
    });
  });
}
