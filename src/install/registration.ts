// The lines that we add to the end of a site's app-config.js.
import { InputError } from '../common/errors';

const FORMAT_VERSION = 1;
const BLOCK = /\r?\n\/\/ >>> ohif-freehand-us, format (\d+)[^]*?\/\/ <<< ohif-freehand-us(\r?\n)?/g;
const LOAD_TIMEOUT_MS = 10_000;

/**
 * `pluginUrl` ends in a slash, and may be relative to the config. OHIF awaits the entries of both
 * lists and skips a mode that is null, so a config that was an object can stay one.
 */
export const registration = (pluginUrl: string): string => `
// >>> ohif-freehand-us, format ${FORMAT_VERSION}. "freehand-us install" rewrites these lines.
;(function () {
  var folder = new URL(${JSON.stringify(pluginUrl)}, (document.currentScript || {}).src || location.href);
  function load(name) {
    return import(new URL(name, folder).href).then(function (module) {
      if (!module.default || !module.default.id) throw new Error(name + ' is damaged');
      return module.default;
    });
  }
  // At the plugin's own address, the viewer without it could show only "Error (404)".
  var isNeeded = /\\/freehand-us(\\/|$)/.test(location.pathname);
  var notice;
  function say(text) {
    notice = notice || document.documentElement.appendChild(document.createElement('p'));
    notice.setAttribute('role', 'alert');
    notice.style.cssText = 'position:fixed;inset:0 0 auto;z-index:9999;margin:0;padding:16px;background:#041c4a;color:#fff;font:16px sans-serif';
    notice.textContent = 'Freehand 3D Ultrasound ' + text;
  }
  var timer;
  var plugin = new Promise(function (resolve, reject) {
    Promise.all([load('extension.js'), load('mode.js')]).then(resolve, reject);
    timer = setTimeout(function () {
      if (isNeeded) say('is still loading. If nothing happens, reload the page.');
      else reject(new Error('no answer'));
    }, ${LOAD_TIMEOUT_MS});
  }).finally(function () {
    clearTimeout(timer);
    if (notice) notice = notice.remove();
  }).catch(function (error) {
    if (isNeeded) say('did not load. Reload the page. If that does not help, tell the administrator.');
    console.error('Freehand 3D Ultrasound did not load. The viewer goes on without it.', error);
    return [{ id: 'ohif-freehand-us-absent' }, null];
  });
  function add(config) {
    return Object.assign({}, config, {
      extensions: (config.extensions || []).concat(plugin.then(function (both) { return both[0]; })),
      modes: (config.modes || []).concat(plugin.then(function (both) { return both[1]; })),
    });
  }
  var site = window.config;
  window.config = typeof site !== 'function' ? add(site) : Object.assign(function (host) {
    return Promise.resolve(site(host)).then(add);
  }, site);
})();
// <<< ohif-freehand-us
`;

/** The address that our block in this config loads the plugin from. */
export const registeredUrl = (config: string): string | undefined =>
  /new URL\("([^"]*)"/.exec(config.match(BLOCK)?.[0] ?? '')?.[1];

/** The config without our block. The site's own edits, before or after it, are kept. */
export function withoutRegistration(config: string): string {
  const rest = config.replace(BLOCK, (block: string, version: string, _end, at: number) => {
    if (Number(version) > FORMAT_VERSION) {
      throw new InputError('A newer freehand-us is installed here. Use that version.');
    }
    // The site's own lines may follow ours, and must not run on from the line before.
    return at + block.length < config.length && config[at - 1] !== '\n' ? '\n' : '';
  });
  if (!/\/\/ (>>>|<<<) ohif-freehand-us/.test(rest)) return rest;
  throw new InputError(
    'The ohif-freehand-us block in app-config.js has lost its first or last line. Delete the rest of the block, and try again.',
  );
}
