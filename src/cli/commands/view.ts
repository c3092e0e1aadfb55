import { Command, InvalidArgumentError, Option } from 'commander';
import path from 'node:path';
import { fileURLToPath } from 'node:url';
import { InputError } from '../../common/errors';
import { text } from '../../formats/dicom/dataset';
import { DICOMWEB_ROOT } from '../../server/appConfig';
import { serveStore } from '../../server/dicomweb/routes';
import { Store } from '../../server/dicomweb/store';
import type { Handler } from '../../server/http';
import { findOhifDist } from '../../server/ohifDist';
import { proxyTo } from '../../server/proxy';
import { startServer } from '../../server/server';
import { defaultStoreFolder } from '../../server/userFolders';
import { wholeNumber } from '../arguments';
import { builtFile, defineCommand, type Context } from '../command';
import { demoFolder } from '../demoFolder';
import { openBrowser } from '../openBrowser';
import { addFiles } from '../servedFiles';

interface Options {
  readonly port: number;
  readonly open: boolean;
  readonly dicomweb?: URL;
  readonly store?: string;
}

function httpUrl(given: string): URL {
  if (/^https?:\/\//i.test(given) && URL.canParse(given)) return new URL(given);
  throw new InvalidArgumentError('Give an address that starts with http:// or https://.');
}

/** The only study with ultrasound or, of one patient's course of treatment, the one that has the plan. */
function studyToOpen(store: Store): string | undefined {
  const all = store.find([]);
  const studiesWith = (modality: string): string[] => [
    ...new Set(
      all.flatMap(({ uids, header }) => (text(header, 'Modality') === modality ? uids[0] : [])),
    ),
  ];
  const [scanned, planned] = [studiesWith('US'), studiesWith('RTPLAN')];
  const isOnePatient = new Set(all.map(({ header }) => text(header, 'PatientID'))).size === 1;
  const [only, ...others] =
    scanned.length > 1 && isOnePatient ? scanned.filter((uid) => planned.includes(uid)) : scanned;
  return others.length === 0 ? only : undefined;
}

async function embeddedStore(
  paths: string[],
  folder: string,
  context: Context,
): Promise<{ dicomweb: Handler; page: string }> {
  const store = new Store(folder);
  await addFiles(store, paths.length > 0 ? paths : [await demoFolder(context)], context);
  // Taken now, before the store adds the objects saved in earlier runs.
  const studyUid = studyToOpen(store);
  context.warnings.push(...(await store.restore()));
  const page = studyUid ? `freehand-us?StudyInstanceUIDs=${studyUid}` : '';
  return { dicomweb: serveStore(store), page };
}

export const view = defineCommand<Options>(
  new Command('view')
    .description('serve the OHIF viewer with this plugin, on this computer only')
    .argument('[files...]', 'DICOM and PLUS files or folders (default: a synthetic demo study)')
    .option('--port <n>', 'the port; 0 picks a free one', wholeNumber(0, 65535), 3000)
    .option('--no-open', 'do not open the browser')
    .option('--dicomweb <url>', 'show the studies of this PACS instead', httpUrl)
    .addOption(new Option('--store <dir>', 'where saved results are kept').conflicts('dicomweb')),
  async (paths, options, context) => {
    const pacs = options.dicomweb;
    if (pacs && paths.length > 0) throw new InputError('Give files or --dicomweb, not both.');
    const store = pacs ? undefined : path.resolve(options.store ?? defaultStoreFolder());
    const { dicomweb, page } = pacs
      ? { dicomweb: proxyTo(pacs), page: '' }
      : await embeddedStore(paths, store as string, context);
    const site = {
      dicomweb,
      ohifFolder: await findOhifDist(context.signal),
      pluginFolder: fileURLToPath(builtFile('../plugin')),
    };
    const url = await startServer(site, options.port, context.signal);
    const openUrl = url + page;
    if (options.open) openBrowser(openUrl);
    return {
      json: { url, openUrl, dicomweb: new URL(DICOMWEB_ROOT, url), store },
      lines: [
        `The viewer is at ${openUrl}`,
        `To open other files, go to ${url}freehand-us`,
        pacs ? `Studies come from ${pacs.origin}` : `What you save is kept in ${store}`,
        'Press Ctrl-C to stop.',
      ],
    };
  },
);
