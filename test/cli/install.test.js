import { execFileSync } from 'node:child_process';
import fs from 'node:fs';
import path from 'node:path';
import { gunzipSync, gzipSync } from 'node:zlib';
import { cliJson, runCli } from '../support/cli';
import { useScratch } from '../support/files';

const scratch = useScratch();
const CONFIG = Buffer.from(
  "window.config = { name: 'Klinik M\xfcnster', modes: [] } // end",
  'latin1',
);
const FILES = {
  'index.html': '<script src="/app-config.js"></script>',
  'app-config.js': CONFIG,
  '89.bundle.1.js': 'const versionNumber = "3.12.4";',
};
let count = 0;

beforeAll(() => execFileSync(process.execPath, ['scripts/build.js', 'plugin']));

function siteWith(changes = {}) {
  const folder = scratch(`site${count++}`);
  fs.mkdirSync(folder);
  for (const [name, content] of Object.entries({ ...FILES, ...changes })) {
    if (content !== undefined) fs.writeFileSync(path.join(folder, name), content);
  }
  return folder;
}

const contentsOf = (folder) =>
  Object.fromEntries(
    fs.readdirSync(folder, { recursive: true }).map((name) => {
      const [file, stats] = [path.join(folder, name), fs.statSync(path.join(folder, name))];
      return [name, [stats.mode, stats.isFile() && fs.readFileSync(file, 'latin1')]];
    }),
  );

test('a repeat changes nothing, and removing restores every byte', () => {
  const folder = siteWith();
  const before = contentsOf(folder);
  const umask = process.umask(0o077);
  const { ohifVersion, pluginUrl } = cliJson('install', folder);
  process.umask(umask);
  const installed = contentsOf(folder);
  expect(ohifVersion).toBe('3.12.4');
  expect(installed[`${pluginUrl}extension.js`][0]).toBe(before['index.html'][0]);
  expect(installed['app-config.js'][1].startsWith(before['app-config.js'][1])).toBe(true);
  expect(cliJson('install', folder).wasInstalled).toBe(true);
  expect(contentsOf(folder)).toEqual(installed);
  expect(cliJson('install', folder, '--remove').removed).toBe(true);
  expect(contentsOf(folder)).toEqual(before);
  expect(cliJson('install', folder, '--remove').removed).toBe(false);
});

test('a dry run names the installed version and the changes, and makes none', () => {
  const folder = siteWith();
  const fresh = cliJson('install', folder, '--dry-run');
  expect(fresh.wasInstalled).toBe(false);
  expect(Object.keys(contentsOf(folder)).sort()).toEqual(Object.keys(FILES).sort());
  const { pluginUrl, version, changes } = cliJson('install', folder);
  expect(changes).toEqual(fresh.changes);
  expect(runCli('install', folder, '--dry-run').stdout).toBe(
    `Version ${version} is installed. This is version ${version}.\nNothing would change.\n`,
  );
  const [config, oldUrl] = [path.join(folder, 'app-config.js'), 'ohif-freehand-us/0.0.1-0123abcd/'];
  fs.renameSync(path.join(folder, pluginUrl), path.join(folder, oldUrl));
  fs.writeFileSync(config, fs.readFileSync(config, 'latin1').replace(pluginUrl, oldUrl), 'latin1');
  const before = contentsOf(folder);
  const removal = [
    { action: 'rewrite', path: 'app-config.js' },
    { action: 'delete', path: oldUrl },
  ];
  expect(cliJson('install', folder, '--dry-run')).toMatchObject({
    installedVersion: '0.0.1',
    changes: [{ action: 'add', path: pluginUrl }, ...removal],
  });
  expect(cliJson('install', folder, '--dry-run', '--remove')).toMatchObject({
    removed: false,
    changes: removal,
  });
  expect(contentsOf(folder)).toEqual(before);
});

test("an upgrade replaces the old build, and keeps the site's later edits", () => {
  const old =
    '\n// >>> ohif-freehand-us, format 1.\nload("0.0.1-0123abcd")\n// <<< ohif-freehand-us\n';
  const edit = 'window.config.freehandUs = { workers: 2 };\n';
  const folder = siteWith({ 'app-config.js': `window.config = {} // end${old}${edit}` });
  fs.mkdirSync(path.join(folder, 'ohif-freehand-us/0.0.1-0123abcd'), { recursive: true });
  fs.writeFileSync(path.join(folder, 'ohif-freehand-us/notes.txt'), 'ours');
  cliJson('install', folder);
  expect(JSON.stringify(contentsOf(folder))).not.toContain('0123abcd');
  cliJson('install', folder, '--remove');
  const left = contentsOf(folder);
  expect(left['app-config.js'][1]).toBe(`window.config = {} // end\n${edit}`);
  expect(Object.keys(left).filter((name) => name.includes('/'))).toEqual([
    'ohif-freehand-us/notes.txt',
  ]);
});

test("the compressed, minified files of OHIF's Docker image are read and kept so", () => {
  const folder = siteWith({
    'app-config.js': '',
    'app-config.js.gz': gzipSync(CONFIG),
    '89.bundle.1.js': '',
    '89.bundle.1.js.gz': gzipSync('const[a,b]="3.14.0-beta.2".split("-");'),
  });
  const served = () => gunzipSync(fs.readFileSync(path.join(folder, 'app-config.js.gz')));
  const { ohifVersion, pluginUrl } = cliJson('install', folder);
  expect([ohifVersion, served().includes(pluginUrl)]).toEqual(['3.14.0-beta.2', true]);
  cliJson('install', folder, '--remove');
  expect(served()).toEqual(CONFIG);
});

test.each([
  [{ 'index.html': undefined }, /not a built OHIF/],
  [{ '89.bundle.1.js': 'versionNumber = "3.9.3"' }, /OHIF 3.9.3 is not supported/],
  [{ '89.bundle.1.js': 'other' }, /--ohif-version/],
  [{ 'app-config.js': 'window.config = {' }, /not a valid script/],
  [{ 'app-config.js': 'var settings = {};' }, /does not set window.config/],
  [{ 'app-config.js.gz': gzipSync('window.config = {}') }, /differs from its compressed copy/],
  [{ 'app-config.js': `${CONFIG}\n// >>> ohif-freehand-us, format 1` }, /lost its first or last/],
])('site %# is refused, and left as it was', (changes, message) => {
  const folder = siteWith(changes);
  const before = contentsOf(folder);
  expect(runCli('install', folder)).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(message),
  });
  expect(contentsOf(folder)).toEqual(before);
});
