import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { hasProgram } from './available';

const PLUGIN = '/usr/share/orthanc/plugins/libOrthancDicomWeb.so';
// Debian installs it outside an ordinary user's PATH.
const program = ['Orthanc', '/usr/sbin/Orthanc'].find(hasProgram);
export const hasOrthanc = Boolean(program) && existsSync(PLUGIN);

async function freePort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  const { port } = server.address();
  await once(server.close(), 'close');
  return port;
}

/** An empty Orthanc of the test's own, which answers this machine only. */
export async function startOrthanc() {
  const folder = mkdtempSync(path.join(tmpdir(), 'orthanc-'));
  const config = {
    HttpPort: await freePort(),
    StorageDirectory: folder,
    IndexDirectory: folder,
    Plugins: [PLUGIN],
    DicomWeb: { Root: '/dicom-web/' },
    DicomServerEnabled: false,
    RemoteAccessAllowed: false,
  };
  writeFileSync(path.join(folder, 'config.json'), JSON.stringify(config));
  const child = spawn(program, [path.join(folder, 'config.json')], { stdio: 'ignore' });
  const ended = once(child, 'exit');
  const url = `http://127.0.0.1:${config.HttpPort}`;
  while (!(await fetch(`${url}/system`).catch(() => undefined))?.ok) {
    if (child.exitCode !== null) throw new Error(`Orthanc ended with status ${child.exitCode}.`);
    await sleep(100);
  }
  return {
    url,
    dicomWebUrl: `${url}/dicom-web`,
    async add(bytes) {
      const response = await fetch(`${url}/instances`, { method: 'POST', body: bytes });
      if (!response.ok) throw new Error(`Orthanc refused a file: ${await response.text()}`);
    },
    async stop() {
      child.kill();
      await ended;
      rmSync(folder, { recursive: true });
    },
  };
}
