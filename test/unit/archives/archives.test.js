import { once } from 'node:events';
import http from 'node:http';
import {
  fetchInstances,
  fetchSeries,
  hasPacs,
  storeInstance,
} from '../../../extension/host/archive';
import { instanceMeter } from '../../../extension/host/pacsProgress';
import { seriesOfStudy } from '../../../extension/host/search';
import { shareSignIn } from '../../../extension/host/signIn';
import { readBlobs } from '../../../src/blobs/blobs';
import { unpack } from '../../../src/formats/blob/unpack';
import { finishFile } from '../../../src/formats/dicom/assemble';
import { attributes, text } from '../../../src/formats/dicom/dataset';
import { encodeDicomParts } from '../../../src/formats/dicom/encode';
import { parseDicom } from '../../../src/formats/dicom/parse';
import { storedFrames } from '../../../src/formats/dicom/pixels';
import { writeCtSeries } from '../../../src/formats/dicom/writeCt';
import { writeSweepDicom } from '../../../src/formats/dicom/writeSweep';
import { readRecordings } from '../../../src/recording/readRecordings';
import { readVolume } from '../../../src/formats/volume/readVolume';
import { axisAlignedGrid } from '../../../src/geometry/grid';
import { serveStore } from '../../../src/server/dicomweb/routes';
import { Store } from '../../../src/server/dicomweb/store';
import { proxyTo } from '../../../src/server/proxy';
import { describeIf } from '../../support/available';
import { useScratch } from '../../support/files';
import { BEHAVIOURS, NodeXmlHttpRequest, startMockArchive } from '../../support/mockArchive';
import { hasOrthanc, startOrthanc } from '../../support/orthanc';
import { frameAt, range, sweepOf } from '../../support/sweeps';

globalThis.XMLHttpRequest = NodeXmlHttpRequest;
const scratch = useScratch();

const STUDY = { StudyInstanceUID: '1.2.3', PatientID: 'P1', PatientName: 'Été^A=山田' };
const plainSweep = sweepOf(range(40, frameAt), (x, frame) => (x + 5 * frame) % 250, {
  width: 64,
  height: 48,
});
const sweep = { ...plainSweep, mask: plainSweep.mask.map((_, at) => +(at % 3 > 0)) };
const sweepFile = writeSweepDicom(sweep, { ...STUDY, description: 'Sweep' });
const ct = {
  grid: axisAlignedGrid([32, 32, 10], [1, 2, 3], [1, 1, 2]),
  voxels: Int16Array.from(range(10240)),
};
const ctFiles = writeCtSeries(ct, { ...STUDY, description: 'Planning CT' });
/** Only their start markers matter here. */
const jpegFrames = range(20, (n) => Uint8Array.from(range(2000), (at) => [0xff, 0xd8][at] ?? n));
const JPEG = '1.2.840.10008.1.2.4.50';
const cineFile = Buffer.concat(
  finishFile({
    transferSyntax: JPEG,
    frames: jpegFrames,
    header: encodeDicomParts(
      attributes({
        ...STUDY,
        SeriesInstanceUID: '1.2.3.4',
        SOPInstanceUID: '1.2.3.4.5',
        SOPClassUID: '1.2.840.10008.5.1.4.1.1.3.1',
        Modality: 'US',
        Rows: 400,
        Columns: 400,
        NumberOfFrames: 20,
        BitsAllocated: 8,
        BitsStored: 8,
        HighBit: 7,
        PixelRepresentation: 0,
        SamplesPerPixel: 1,
        PhotometricInterpretation: 'MONOCHROME2',
      }),
      JPEG,
    ),
  }),
);

function instanceOf(file) {
  const keywords = [
    'StudyInstanceUID',
    'SeriesInstanceUID',
    'SOPInstanceUID',
    'Rows',
    'Columns',
    'NumberOfFrames',
    'BitsAllocated',
  ];
  return Object.fromEntries(keywords.map((keyword) => [keyword, text(parseDicom(file), keyword)]));
}

const sourceAt = (wadoRoot) => ({ getConfig: () => ({ wadoRoot, qidoRoot: wadoRoot }) });

function signedIn(sub, access_token, expires_at) {
  let user = { profile: { iss: 'idp', sub }, access_token, expires_at };
  return {
    getUser: () => user,
    setUser: (next) => (user = next),
    getAuthorizationHeader: () => ({ Authorization: `Bearer ${user.access_token}` }),
  };
}

const hostOf = (root, more) => ({
  closed: new AbortController().signal,
  dataSource: sourceAt(root),
  services: {
    uiNotificationService: { show() {} },
    userAuthenticationService: signedIn('ann', 'old', 1),
  },
  ...more,
});

async function serve(handler) {
  const server = http.createServer((request, response) => {
    const url = new URL(request.url, `http://${request.headers.host}`);
    const segments = url.pathname.split('/').slice(2);
    handler({ request, response, url, segments }).catch(({ status = 500 }) =>
      response.writeHead(status).end(),
    );
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const origin = `http://127.0.0.1:${server.address().port}`;
  return {
    origin,
    dicomWebUrl: `${origin}/dicomweb`,
    stop: () => server.close().closeAllConnections(),
  };
}

const named = (files) => files.map((file) => ({ ...file, name: 'file' }));
const unpacked = (files) => unpack(named(files));

/** The first reply at a matching address ends after that share of it. */
function droppingOnce(pattern, share) {
  let hasDropped = false;
  return async ({ path }, sound) => {
    const reply = await sound();
    if (hasDropped || !pattern.test(path)) return reply;
    hasDropped = true;
    return { ...reply, cutAt: Math.round(share * reply.bytes.length) };
  };
}

function useArchive(start) {
  const context = {};
  beforeAll(async () => {
    context.server = await start();
    context.mock = await startMockArchive(context.server.dicomWebUrl);
    for (const file of [sweepFile, cineFile, ...ctFiles])
      await storeInstance(hostOf(context.server.dicomWebUrl), new Blob([file]));
  });
  beforeEach(() => {
    Object.assign(context.mock, { behaviour: BEHAVIOURS.sound, sent: [] });
    context.host = hostOf(context.mock.url);
  });
  afterAll(() => Promise.all([context.mock.stop(), context.server.stop()]));
  return context;
}

async function expectSweep(host, job = {}) {
  const [fetched] = await readBlobs(
    named(await fetchInstances(host, [instanceOf(sweepFile)], job)),
  );
  const [original] = await readRecordings([{ name: 'file', bytes: sweepFile }]);
  const comparable = ({ sweep: { frames, mask }, identity, warnings }) =>
    JSON.stringify([
      frames.map((frame) => ({ ...frame, pixels: `${frame.pixels}` })),
      `${mask}`,
      identity,
      warnings,
    ]);
  expect(comparable(fetched) === comparable(original)).toBe(true);
}

async function expectCine(host) {
  const [{ bytes }] = await unpacked(await fetchInstances(host, [instanceOf(cineFile)], {}));
  expect(storedFrames(parseDicom(bytes)).map((parts) => `${[...parts[0]]}`)).toEqual(
    jpegFrames.map(String),
  );
}

async function expectCt(host) {
  const found = (await seriesOfStudy(host, STUDY.StudyInstanceUID)).find(
    ({ modality }) => modality === 'CT',
  );
  expect(found).toMatchObject({ description: 'Planning CT', instanceCount: 10 });
  const { voxels, grid } = await readVolume(await unpacked(await fetchSeries(host, found, {})));
  expect([`${voxels}`, grid.size]).toEqual([`${ct.voxels}`, ct.grid.size]);
}

function testRetrieval(start) {
  const context = useArchive(start);
  const bytesSent = () => context.mock.sent.reduce((sum, { length }) => sum + length, 0);

  test.each(Object.keys(BEHAVIOURS))('as %s gives a sweep, a cine and a CT whole', async (name) => {
    context.mock.behaviour = BEHAVIOURS[name];
    for (const expectWhole of [expectSweep, expectCine, expectCt]) await expectWhole(context.host);
  });

  test.each([
    ['sweep', /instances\/[^/]+$/, expectSweep, sweepFile.length],
    ['compressed cine', /instances\/[^/]+$/, expectCine, cineFile.length],
  ])(
    'finishes a %s that was cut off, without starting again',
    async (_, pattern, expectWhole, length) => {
      context.mock.behaviour = droppingOnce(pattern, 0.7);
      await expectWhole(context.host);
      expect(bytesSent()).toBeLessThan(1.2 * length);
    },
  );

  test('fetches only the slices that a cut-off series lacks', async () => {
    context.mock.behaviour = droppingOnce(/series\/[^/]+$/, 0.65);
    await expectCt(context.host);
    expect(context.mock.sent.filter(({ path }) => path.includes('/instances/'))).toHaveLength(4);
  });
  return context;
}

describeIf(hasOrthanc)('Orthanc', () => void testRetrieval(startOrthanc));

describe('our own archive', () => {
  const context = testRetrieval(() => serve(serveStore(new Store(scratch('store')))));

  test('goes on at the byte where a server offers that', async () => {
    const more = { 'Accept-Ranges': 'bytes', ETag: '"1"' };
    context.mock.behaviour = ({ headers }) => {
      const from = Number(/bytes=(\d+)/.exec(headers.range)?.[1] ?? 0);
      if (from === 0) return { bytes: sweepFile, cutAt: 90_000, more };
      return {
        status: 206,
        bytes: sweepFile.subarray(from),
        more: { 'Content-Range': `bytes ${from}-/*` },
      };
    };
    await expectSweep(context.host);
    expect(context.mock.sent.map(({ length }) => length)).toEqual([
      90_000,
      sweepFile.length - 90_000,
    ]);
  });

  test('keeps what it has through a failure, for the next try', async () => {
    const dropping = droppingOnce(/instances\/[^/]+$/, 0.7);
    context.mock.behaviour = (request, sound) =>
      request.path.includes('frames') ? { status: 401, bytes: '' } : dropping(request, sound);
    await expect(expectSweep(context.host)).rejects.toThrow(/401.*Sign in/);
    Object.assign(context.mock, { behaviour: BEHAVIOURS.sound, sent: [] });
    await expectSweep(context.host);
    expect(context.mock.sent.map(({ path }) => path.split('/').at(-2))).toEqual(['frames']);
  });

  test('does not follow a link to bulk data on another server', async () => {
    context.mock.behaviour = async (request, sound) => {
      const reply = await BEHAVIOURS.staticFolder(request, sound);
      if (!request.path.endsWith('metadata')) return reply;
      const BulkDataURI = `${context.server.origin}/elsewhere`;
      return {
        ...reply,
        bytes: JSON.stringify([
          { ...JSON.parse(reply.bytes)[0], '00771011': { vr: 'OB', BulkDataURI } },
        ]),
      };
    };
    await expect(expectSweep(context.host)).rejects.toThrow(/links to another server/);
  });

  const failed = (reason) =>
    JSON.stringify({ '00081198': { vr: 'SQ', Value: [{ '00081197': { Value: [reason] } }] } });
  const xml = (tag) =>
    `<?xml version="1.0"?><NativeDicomModel><DicomAttribute tag="${tag}" vr="SQ"><Item number="1">` +
    '<DicomAttribute tag="00081197" vr="US"><Value number="1">272</Value></DicomAttribute></Item></DicomAttribute></NativeDicomModel>';
  const storing = (status, bytes, job) => {
    context.mock.behaviour = () => ({ status, bytes });
    return storeInstance(context.host, new Blob([sweepFile]), job);
  };

  test.each([
    [409, failed(45070)],
    [202, xml('00081199')],
    [200, ''],
  ])('a store answered with %i %s has succeeded', (status, body) =>
    expect(storing(status, body)).resolves.toBeUndefined(),
  );

  test.each([
    [202, xml('00081198'), /failure reason 110/],
    [200, failed(272), /failure reason 110/],
    [409, failed(45071), /failure reason B00F/],
    [202, '', /no word that it was stored/],
    [204, '', /no word that it was stored/],
    [200, '[{"0020000D":{}}]', /no word that it was stored/],
    [409, '', /status 409/],
  ])('a store answered with %i %s has failed', (status, body, message) =>
    expect(storing(status, body)).rejects.toThrow(message),
  );

  test('a store that is cancelled ends at once', async () => {
    const stop = new AbortController();
    context.mock.behaviour = () => new Promise(() => stop.abort());
    const stored = storeInstance(context.host, new Blob([sweepFile]), { signal: stop.signal });
    await expect(stored).rejects.toMatchObject({ name: 'AbortError' });
  });

  test("an expired token is replaced by that of the same user's other tab, and no one else's", async () => {
    context.mock.behaviour = ({ headers }, sound) =>
      headers.authorization === 'Bearer old' ? { status: 401, bytes: '' } : sound();
    const tabs = [shareSignIn(signedIn('bob', 'other', 9))];
    try {
      await expect(storeInstance(context.host, new Blob([sweepFile]))).rejects.toThrow(
        /Sign in again/,
      );
      tabs.push(shareSignIn(signedIn('ann', 'new', 5)));
      await storeInstance(context.host, new Blob([sweepFile]));
      expect(context.host.services.userAuthenticationService.getUser().access_token).toBe('new');
    } finally {
      for (const tab of tabs) tab.close();
    }
  });

  test('merged sources are all searched, and the default one stores', async () => {
    context.mock.behaviour = ({ method }) => ({ status: method === 'POST' ? 200 : 404, bytes: '' });
    const host = hostOf('', {
      dataSource: {},
      mergedSources: [context.mock.url, context.server.dicomWebUrl].map(sourceAt),
    });
    await expectCt(host);
    await storeInstance(host, new Blob([sweepFile]));
    expect(context.mock.sent.at(-1).path).toBe('/studies');
  });

  test("our proxy keeps the base URL's query, and leads redirects back through itself", async () => {
    context.mock.behaviour = ({ query }) => ({
      status: 303,
      bytes: `${query}`,
      more: { Location: `${context.mock.url}/v2/studies/9?key=k&page=2` },
    });
    const proxy = await serve(proxyTo(new URL(`${context.mock.url}/v2?key=k`)));
    const reply = await fetch(`${proxy.dicomWebUrl}/studies?limit=1`, { redirect: 'manual' });
    expect([await reply.text(), reply.headers.get('location')]).toEqual([
      'key=k&limit=1',
      `${proxy.dicomWebUrl}/studies/9?page=2`,
    ]);
    proxy.stop();
  });
});

test('a source that cannot search for series lists those that it has loaded', async () => {
  const instances = [{ ...instanceOf(ctFiles[0]), Modality: 'CT', SeriesDescription: 'Listed' }];
  const host = {
    dataSource: { getConfig: () => ({}), query: { series: { search() {} } } },
    services: { displaySetService: { getActiveDisplaySets: () => [{ instances }] } },
  };
  expect(hasPacs(host)).toBe(false);
  expect(await seriesOfStudy(host, STUDY.StudyInstanceUID)).toMatchObject([
    { description: 'Listed' },
  ]);
});

test.each([
  ['plain', sweepFile, 40, 40 * 64 * 48],
  ['compressed', cineFile, 20, 20 * 400 * 400],
])('the progress of a %s file of unstated length is true', (_, file, frames, plainBytes) => {
  const meter = instanceMeter(frames, plainBytes);
  const errors = range(
    Math.floor(file.length / 333),
    (n) => meter(file.subarray(333 * n, 333 * (n + 1))) - (333 * (n + 1)) / file.length,
  );
  expect(Math.max(...errors.map(Math.abs))).toBeLessThan(0.15);
});

describe('a busy PACS', () => {
  const context = useArchive(() => serve(serveStore(new Store(scratch('busy')))));
  const busy = (status, retryAfter) => ({ status, bytes: '', more: { 'Retry-After': retryAfter } });
  const store = (host, job) => storeInstance(host, new Blob([cineFile]), job);

  test.each([
    ['a sweep', 429, expectSweep],
    ['a search', 503, expectCt],
    ['storing', 503, store],
  ])('is asked again for %s, not before the time that it names', async (_, status, work) => {
    let readyMs;
    context.mock.behaviour = (_, sound) =>
      Date.now() < (readyMs ??= Date.now() + 900) ? busy(status, '1') : sound();
    await work(context.host);
    const [refused, ...rest] = context.mock.sent;
    expect(rest[0]).toMatchObject({ path: refused.path });
    expect(rest[0].length).toBeGreaterThan(0);
  });

  test('is not waited for through an hour, and what had arrived is kept', async () => {
    const dropping = droppingOnce(/instances\/[^/]+$/, 0.7);
    context.mock.behaviour = (request, sound) =>
      request.path.includes('/frames/')
        ? busy(503, new Date(Date.now() + 3.6e6).toUTCString())
        : dropping(request, sound);
    await expect(expectSweep(context.host)).rejects.toThrow(/503.*busy/);
    Object.assign(context.mock, { behaviour: BEHAVIOURS.sound, sent: [] });
    await expectSweep(context.host);
    expect(context.mock.sent.map(({ path }) => path.includes('/frames/'))).toEqual([true]);
  });

  test('a cancel ends the wait', async () => {
    const stop = new AbortController();
    context.mock.behaviour = () => (setTimeout(() => stop.abort(), 50), busy(429, '100'));
    await expect(store(context.host, { signal: stop.signal })).rejects.toMatchObject({
      name: 'AbortError',
    });
  });
});
