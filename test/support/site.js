// A hospital's site: its own copy of a stock OHIF, behind a web server like nginx, with a PACS.
import { once } from 'node:events';
import fs from 'node:fs';
import { createServer, request as forward } from 'node:http';
import path from 'node:path';
import { viewerConfig } from '../../src/server/appConfig';
import { stockOhif } from '../../src/server/ohifDist';
import { sendFile } from '../../src/server/staticFiles';

/** `asScript` makes app-config.js from the config's JSON. The stock one names public servers. */
export async function copyOhif(version, folder, asScript = (json) => `window.config = ${json};`) {
  const stock = await stockOhif(version);
  fs.mkdirSync(folder);
  for (const name of fs.readdirSync(stock).filter((each) => each !== 'app-config.js')) {
    fs.symlinkSync(path.join(stock, name), path.join(folder, name));
  }
  fs.writeFileSync(path.join(folder, 'app-config.js'), asScript(JSON.stringify(viewerConfig)));
  return folder;
}

/** Serves `folder`, and the PACS at /dicomweb, to requests with `token` if one is given. */
export async function serveSite(folder, { pacs, token, headers = {} } = {}) {
  const server = createServer(async (request, response) => {
    const { pathname } = new URL(request.url, 'http://site');
    for (const [name, value] of Object.entries(headers)) response.setHeader(name, value);
    if (!pathname.startsWith('/dicomweb/')) {
      const files = [pathname, 'index.html'].map((name) => path.join(folder, name));
      for (const file of files)
        if (await sendFile({ request, response }, file).catch(Boolean)) return;
      return response.writeHead(404).end();
    }
    if (token && request.headers.authorization !== `Bearer ${token}`) {
      return response.writeHead(401).end();
    }
    const passed = Object.entries(request.headers).filter(([name]) =>
      /^(accept|content-)/.test(name),
    );
    const options = { method: request.method, headers: Object.fromEntries(passed) };
    const onward = forward(new URL(request.url, pacs), options, (reply) =>
      reply.pipe(response.writeHead(reply.statusCode, reply.headers)),
    );
    request.pipe(onward.on('error', () => response.destroy()));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  return {
    url: `http://127.0.0.1:${server.address().port}/`,
    stop: () => server.close().closeAllConnections(),
  };
}
