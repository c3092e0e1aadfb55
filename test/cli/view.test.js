import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import { text } from 'node:stream/consumers';
import { convertRecording } from '../../src/formats/dicom/convertRecording';
import { writeCtSeries } from '../../src/formats/dicom/writeCt';
import { readRecordings } from '../../src/recording/readRecordings';
import { axisAlignedGrid } from '../../src/geometry/grid';
import { describeIf, hasSharedData, sharedPath } from '../support/available';
import { startView } from '../support/cli';
import { useScratch } from '../support/files';
import { hasOrthanc, startOrthanc } from '../support/orthanc';
import { configFile, rampSequence } from '../support/plus';

const scratch = useScratch();
const env = { FREEHAND_US_OHIF: scratch('ohif') };
const start = (...files) => startView([...files, '--store', scratch('store')], env);
const values = (rows, tag) => rows.map((row) => row[tag].Value[0]);

function ctSlices(PatientName, StudyInstanceUID, StudyDate) {
  const grid = axisAlignedGrid([2, 2, 3], [0, 0, 0], [1, 1, 1]);
  const series = { PatientName, StudyInstanceUID, StudyDate, description: 'CT' };
  return writeCtSeries({ grid, voxels: new Int16Array(12) }, series);
}

async function partsOf(response) {
  const [, boundary] = /boundary=(.*)/.exec(response.headers.get('content-type'));
  const pieces = Buffer.from(await response.arrayBuffer())
    .toString('latin1')
    .split(`--${boundary}`);
  return pieces
    .slice(1, -1)
    .map((piece) => Buffer.from(piece.slice(piece.indexOf('\r\n\r\n') + 4, -2), 'latin1'));
}

const store = ({ dicomweb }, files) =>
  fetch(`${dicomweb}/studies`, {
    method: 'POST',
    headers: { 'Content-Type': 'multipart/related; type="application/dicom"; boundary="cut"' },
    body: new Blob([
      ...files.flatMap((file) => ['\r\n--cut\r\nContent-Type: application/dicom\r\n\r\n', file]),
      '\r\n--cut--',
    ]),
  });

beforeAll(() => {
  for (const folder of ['ohif', 'files']) mkdirSync(scratch(folder));
  writeFileSync(scratch('ohif/index.html'), 'the viewer');
  writeFileSync(scratch('ohif/app-config.js'), 'the stock config');
  writeFileSync(scratch('outside.txt'), 'not to be served');
  writeFileSync(scratch('files/ramp.igs.mha'), rampSequence());
  const slices = [
    ...ctSlices('Åberg^A', '1.1', '20200101'),
    ...ctSlices('Baker^B', '1.2', '20210601'),
  ];
  slices.forEach((bytes, at) => writeFileSync(scratch(`files/${at}.dcm`), bytes));
});

describe('with files', () => {
  let view;
  const get = (address) => fetch(`${view.dicomweb}/${address}`);
  const query = async (address) => (await get(address)).json();
  beforeAll(async () => (view = await start(scratch('files'))));
  afterAll(() => view.stop());

  test('serves the viewer on loopback, for every route, with our config', async () => {
    const page = async (address) => (await fetch(view.url + address)).text();
    expect(view.url).toMatch(/^http:\/\/127\.0\.0\.1:\d+\/$/);
    expect(await page('freehand-us/dicomlocal?StudyInstanceUIDs=1.2')).toBe('the viewer');
    expect(await page('app-config.js')).toMatch(/"\/freehand-us\/"[^]*extension\.js/);
    expect((await fetch(`${view.url}absent.js`)).status).toBe(404);
  });

  test.each([
    [403, { headers: { Host: 'other.invalid' } }],
    [403, { headers: { Origin: 'http://other.invalid' } }],
    [403, { headers: { 'Sec-Fetch-Site': 'cross-site', 'Sec-Fetch-Dest': 'script' } }],
    [400, { path: '/../outside.txt' }],
    [400, { path: '/%2e%2e/outside.txt' }],
    [400, { path: '/a%2f..%2f..%2foutside.txt' }],
    [400, { path: '/%zz' }],
    [
      406,
      {
        path: '/dicomweb/studies',
        headers: { Accept: 'multipart/related; type="application/dicom+xml"' },
      },
    ],
    [
      406,
      {
        path: '/dicomweb/studies/1.1',
        headers: { Accept: 'multipart/related; transfer-syntax=1.2.840.10008.1.2.4.50' },
      },
    ],
    [204, { path: '/dicomweb/studies?PatientID=nobody' }],
    [404, { path: '/outside.txt' }],
    [405, { method: 'DELETE', path: '/dicomweb/studies/1.1' }],
  ])('answers %i to %j', async (status, options) => {
    const [response] = await once(http.request(view.url, options).end(), 'response');
    expect(response.resume().statusCode).toBe(status);
  });

  test.each([
    ['PatientName=*BERG*', ['1.1']],
    ['00100010=B?ker^B', ['1.2']],
    ['StudyDate=20210101-20211231', ['1.2']],
    ['StudyDate=-20200101', ['1.1']],
    ['StudyInstanceUID=1.2,1.1,9', ['1.1', '1.2']],
    ['ModalitiesInStudy=CT&offset=1&limit=1&fuzzymatching=false', ['1.2']],
  ])('finds studies by %s', async (filter, uids) => {
    expect(values(await query(`studies?${filter}`), '0020000D')).toEqual(uids);
  });

  test('says how many results lie beyond a page', async () => {
    const warning = async (page) =>
      (await get(`studies/1.1/instances?${page}`)).headers.get('warning');
    expect(await warning('limit=1')).toMatch(/^299 .*There are 2 additional results/);
    expect(await warning('limit=1&offset=2')).toBe(null);
  });

  test('counts and lists what a study holds', async () => {
    expect(values(await query('studies/1.1/series'), '00201209')).toEqual([3]);
    const instances = await query('studies/1.1/instances?includefield=Modality');
    expect(values(instances, '00200013')).toEqual([1, 2, 3]);
    expect(values(instances, '00100010')[0]).toEqual({ Alphabetic: 'Åberg^A' });
  });

  test('gives a PLUS sequence as an instance, metadata, frames and bulk data', async () => {
    const [address] = values(await query('instances?Modality=US'), '00081190');
    const [bytes] = await partsOf(await fetch(address));
    const [{ sweep }] = await readRecordings([{ name: 'sweep', bytes }]);
    expect(sweep.frames).toHaveLength(12);
    const frames = await partsOf(await fetch(`${address}/frames/3,1`));
    expect(frames.map((frame) => [frame[0], frame.length].join())).toEqual(['30,320', '10,320']);
    expect((await fetch(`${address}/frames/13`)).status).toBe(404);
    const [metadata] = await (await fetch(`${address}/metadata`)).json();
    const plane = metadata['52009230'].Value[2]['00209113'].Value[0];
    expect(plane['00200032'].Value).toEqual([-5, -4, 2]);
    const [pixels] = await partsOf(await fetch(metadata['7FE00010'].BulkDataURI));
    expect(pixels).toEqual(rampSequence().subarray(-12 * 320));
  });

  test('keeps what is stored, reports what is not, and has it after a restart', async () => {
    const [first, second] = ctSlices('Chen^C', '1.3', '20220101');
    expect((await store(view, [first])).status).toBe(200);
    const changed = Uint8Array.from(first).fill(1, -2);
    const partly = await store(view, [first, second, changed, 'not DICOM']);
    expect(partly.status).toBe(202);
    expect(values((await partly.json())['00081198'].Value, '00081197')).toEqual([0x111, 0xc000]);
    expect(readdirSync(view.store)).toHaveLength(2);

    const before = values(await query('instances'), '00080018').sort();
    expect(await view.stop()).toBe(0);
    view = await start(scratch('files'));
    expect(values(await query('instances'), '00080018').sort()).toEqual(before);
    expect(await partsOf(await get('studies/1.3'))).toContainEqual(Buffer.from(first));
  });
});

test('a store that the disk refuses is reported as failed, and not served', async () => {
  const view = await startView([scratch('files/0.dcm'), '--store', scratch('blocked')], env);
  try {
    writeFileSync(scratch('blocked'), 'a file where the folder should be');
    const reply = await store(view, ctSlices('Dahl^D', '1.4', '20230101').slice(0, 1));
    expect(reply.status).toBe(409);
    expect(values((await reply.json())['00081198'].Value, '00081197')).toEqual([0xa700]);
    expect((await fetch(`${view.dicomweb}/studies/1.4`)).status).toBe(404);
  } finally {
    await view.stop();
  }
});

test('a PACS is reached through the same origin, with its links and its faults', async () => {
  const pacs = http.createServer(async (request, response) => {
    const link = `http://${request.headers.host}/pacs/studies/1/bulk/2`;
    const seen = { url: request.url, body: await text(request), BulkDataURI: link };
    response.writeHead(request.headers.authorization ? 200 : 401, {
      'Content-Type': 'application/dicom+json',
    });
    response.end(JSON.stringify(seen));
  });
  await once(pacs.listen(0, '127.0.0.1'), 'listening');
  const view = await startView(
    ['--dicomweb', `http://127.0.0.1:${pacs.address().port}/pacs/`],
    env,
  );
  try {
    const options = { method: 'POST', body: 'bytes', headers: { Authorization: 'Bearer test' } };
    expect(await (await fetch(`${view.dicomweb}/studies?limit=1`, options)).json()).toEqual({
      url: '/pacs/studies?limit=1',
      body: 'bytes',
      BulkDataURI: `${view.dicomweb}/studies/1/bulk/2`,
    });
    const climbing = await fetch(`${view.dicomweb}/%252e%252e/other`, options);
    expect((await climbing.json()).url).toBe('/pacs/%252e%252e/other');
    expect((await fetch(`${view.dicomweb}/studies`)).status).toBe(401);
    await once(pacs.close(), 'close');
    expect((await fetch(`${view.dicomweb}/studies`)).status).toBe(502);
  } finally {
    pacs.close();
    await view.stop();
  }
});

describeIf(hasSharedData)('a compressed cine', () => {
  test('is served frame by frame, as it is stored', async () => {
    const file = sharedPath('data/pydicom/examples_ybr_color.dcm');
    const view = await start(file);
    try {
      const found = await (await fetch(`${view.dicomweb}/instances?Modality=US`)).json();
      const [frame] = await partsOf(await fetch(`${values(found, '00081190')[0]}/frames/30`));
      expect(frame.readUInt16BE(0)).toBe(0xffd8);
      expect(frame).toEqual(readFileSync(file).subarray(-8 - frame.length, -8));
    } finally {
      await view.stop();
    }
  });
});

describeIf(hasOrthanc)('a real Orthanc behind the viewer', () => {
  test('stores a converted sweep, and gives back its poses and mask', async () => {
    const config = configFile({}, 'FanAnglesDeg="-30 30" FanOriginPixel="10 -3"');
    const [recording] = await readRecordings([{ name: 'ramp', bytes: rampSequence() }, config]);
    const orthanc = await startOrthanc();
    const view = await startView(['--dicomweb', orthanc.dicomWebUrl], env);
    try {
      expect((await store(view, [Buffer.concat(convertRecording(recording))])).status).toBe(200);
      const [uid] = values(await (await fetch(`${view.dicomweb}/studies`)).json(), '0020000D');
      const [bytes] = await partsOf(await fetch(`${view.dicomweb}/studies/${uid}`));
      const [{ sweep }] = await readRecordings([{ name: 'retrieved', bytes }]);
      expect(sweep.mask).toEqual(recording.sweep.mask);
      expect(sweep.frames[7].imageToReference).toEqual(recording.sweep.frames[7].imageToReference);
      const [metadata] = await (await fetch(`${view.dicomweb}/studies/${uid}/metadata`)).json();
      const { BulkDataURI } = metadata['00771011'];
      expect(BulkDataURI).toContain(view.dicomweb);
      expect((await fetch(BulkDataURI)).status).toBe(200);
    } finally {
      await view.stop();
      await orthanc.stop();
    }
  });
});
