// The package as others get it, outside the checkout.
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import fs from 'node:fs';
import path from 'node:path';
import { createInterface } from 'node:readline';
import { ballDicom } from '../support/ballStudy';
import { useScratch } from '../support/files';

const scratch = useScratch();
const run = (cwd, program, ...args) =>
  execFileSync(program, args, { cwd, encoding: 'utf8', stdio: 'pipe' });

jest.setTimeout(900_000);

function pack() {
  const [{ filename, files }] = JSON.parse(
    run('.', 'npm', 'pack', '--json', '--pack-destination', scratch('')),
  );
  const needed =
    /^(dist\/(node|plugin|engine)\/[^/]+|examples\/\w+\.mjs|types\/\w+\.d\.ts|(mode-package\/)?package\.json|(README|CHANGELOG|SECURITY)\.md|LICENSE)$/;
  expect(files.map((file) => file.path).filter((name) => !needed.test(name))).toEqual([]);
  return scratch(filename);
}

test.each([
  ['tarball', pack],
  ['git', () => `git+file://${process.cwd()}`],
])('installed from %s, it reconstructs and serves the viewer', async (name, source) => {
  const folder = scratch(name);
  fs.mkdirSync(folder);
  fs.writeFileSync(path.join(folder, 'package.json'), '{}');
  fs.writeFileSync(path.join(folder, 'ball.dcm'), ballDicom({}));
  run(folder, 'dcmcjpls', 'ball.dcm', 'ball.dcm');
  run(folder, 'npm', 'install', source());
  const program = path.join(folder, 'node_modules/.bin/freehand-us');
  const built = JSON.parse(
    run(folder, program, 'reconstruct', 'ball.dcm', '-o', 'v.mha', '--json'),
  );
  expect(built.framesUsed).toBe(77);

  const flags = ['--port=0', '--no-open', '--json', '--store=store'];
  const server = spawn(program, ['view', 'ball.dcm', ...flags], { cwd: folder });
  try {
    const [line] = await once(createInterface(server.stdout), 'line');
    const { url, dicomweb } = JSON.parse(line);
    expect(await (await fetch(`${dicomweb}/studies`)).json()).toHaveLength(1);
    expect(await (await fetch(`${url}freehand-us/app.js`)).text()).toContain('startApp');
  } finally {
    server.kill('SIGINT');
  }
});
