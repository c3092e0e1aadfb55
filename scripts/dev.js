// Serves the viewer, rebuilds after each change with source maps, and reloads the page. Arguments go
// to `view`.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { createServer, request } from 'node:http';
import path from 'node:path';
import { text } from 'node:stream/consumers';
import { root } from './project.js';
import { install } from './steps.js';

const PORT = Number(process.env.PORT ?? 3000);
const ADDRESS = `http://127.0.0.1:${PORT}`;
const RELOAD_ON_EVENT = `\n;new EventSource('/rebuilt').onmessage = () => location.reload();`;
const pages = new Set();

/** Gives the address of the page to open. */
async function startView() {
  const args = ['view', '--port', '0', '--no-open', '--json', ...process.argv.slice(2)];
  const view = fork(path.join(root, 'dist/node/cli.js'), args, {
    cwd: process.env.INIT_CWD,
    execArgv: ['--enable-source-maps'],
    stdio: ['ignore', 'pipe', 'inherit', 'ipc'],
  });
  process.on('exit', () => view.kill());
  view.on('exit', (status) => process.exit(status ?? 1));
  const [printed] = await once(view.stdout, 'data');
  const { openUrl, error } = JSON.parse(printed);
  if (error) throw new Error(error.message);
  return new URL(openUrl);
}

function forwardTo({ port }) {
  return (incoming, response) => {
    if (incoming.url === '/rebuilt') {
      response.writeHead(200, { 'content-type': 'text/event-stream' }).flushHeaders();
      pages.add(response.on('close', () => pages.delete(response)));
      return;
    }
    const { method, headers, url } = incoming;
    const target = { host: '127.0.0.1', port, path: url, method, headers };
    const forwarded = request(target, async (reply) => {
      if (url.endsWith('/app-config.js')) {
        response.setHeader('content-type', 'text/javascript');
        response.end((await text(reply)) + RELOAD_ON_EVENT);
      } else reply.pipe(response.writeHead(reply.statusCode, reply.headers));
    });
    incoming.pipe(forwarded.on('error', () => response.destroy()));
  };
}

install();
process.on('SIGINT', () => process.exit()).on('SIGTERM', () => process.exit());
const unbuilt = new Set(['node', 'plugin']);
const builder = fork(path.join(root, 'scripts/build.js'), ['--watch', ...unbuilt], { cwd: root });
await new Promise((resolve) =>
  builder.on('message', ({ built }) => {
    unbuilt.delete(built);
    if (unbuilt.size === 0) resolve();
    if (built === 'plugin') for (const page of pages) page.write('data: rebuilt\n\n');
  }),
);
const page = await startView();
createServer(forwardTo(page)).listen(PORT, '127.0.0.1');
console.log(`The viewer is at ${ADDRESS}${page.pathname}${page.search}`);
