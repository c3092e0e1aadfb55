import { readFileSync } from 'node:fs';
import { readLag, readRecordings } from '../../../src/recording/readRecordings';
import { column, fromRows, transformPoint } from '../../../src/geometry/affine';
import { distance } from '../../../src/geometry/vector';
import { describeIf, hasSharedData, sharedPath } from '../../support/available';
import { inputFiles } from '../../support/files';
import {
  calibration,
  jpegCine,
  jpegFolder,
  pngFile,
  poseTable,
  rampFolder,
  textFile,
} from '../../support/frameFolder';
import { rampSequence, sequenceFile, shiftRows } from '../../support/plus';
import { range } from '../../support/sweeps';

const read = async (files, options) => (await readRecordings(files, options))[0];
const depthsOf = ({ sweep }) =>
  sweep.frames.map(({ imageToReference: pose }) => pose && +column(pose, 3)[2].toFixed(6));
const described = ({ sweep }) =>
  sweep.frames.map(({ pixels, timeS, imageToReference: pose }) => [
    [...pixels],
    timeS,
    pose && transformPoint(pose, [7, 3, 0]),
  ]);

describe('a folder of frames', () => {
  const [frames, [table, matrix]] = [rampFolder().slice(0, 12), rampFolder().slice(12)];
  const text = table.bytes.toString();
  const ramp = read([{ name: 'ramp', bytes: rampSequence() }]).then(described);
  const eachLine = (change) =>
    text
      .split('\n')
      .map((line) => change(line.split(',')))
      .join('\n');
  const matrixRows = range(
    12,
    (z) => `${z / 10} ${shiftRows(-5, -4, z)} ${z < 11 ? 'OK' : 'MISSING'}`,
  );

  test.each([
    ['plain', text],
    [
      'in UTF-16 with tabs',
      `\ufeff${text.replaceAll(',', '\t').replaceAll('\n', '\r\n')}`,
      'utf16le',
    ],
    [
      'with decimal commas and a title',
      `Sonde für Müller;;\n\n${text.replaceAll(',', ';').replaceAll('.', ',')}\n;;;\n`,
      'latin1',
    ],
    ['in capitals and another order', eachLine((cells) => cells.reverse()).toUpperCase()],
    [
      'with units',
      eachLine(([t, x, ...rest]) =>
        t === 'time' ? ['time (ms)', 'x [cm]', ...rest] : [1000 * t, x && x / 10, ...rest],
      ),
    ],
    [
      'of matrices',
      [`time ${range(16, (at) => `m${at >> 2}${at % 4}`).join(' ')} status`, ...matrixRows].join(
        '\n',
      ),
    ],
  ])('with a pose table %s equals the sequence file', async (_, content, encoding = undefined) => {
    const recording = await read([
      matrix,
      textFile('poses', content, encoding),
      ...frames.toReversed(),
    ]);
    const rounded = (value) =>
      JSON.parse(JSON.stringify(value, (_key, v) => (v?.toFixed ? +v.toFixed(9) : v)));
    expect(rounded(described(recording))).toEqual(rounded(await ramp));
    expect(recording.warnings).toEqual([]);
  });

  test('may be RGB, or 16 bits', async () => {
    const two = poseTable(range(2, (z) => [z, 0, 0, z, 1, 0, 0, 0]));
    for (const [data, channels] of [
      [Uint8Array.of(9, 9, 9, 200, 200, 200), 3],
      [Uint16Array.of(9 * 257, 200 * 257), 1],
    ]) {
      const { sweep } = await read([
        ...range(2, (n) => pngFile(`${n}.png`, 2, data, channels)),
        two,
        matrix,
      ]);
      expect([...sweep.frames[1].pixels]).toEqual([9, 200]);
    }
  });

  test("takes a lag by the table's times", async () =>
    expect(depthsOf(await read(rampFolder(), { lagMs: 50 })).slice(8)).toEqual([
      8.5,
      9.5,
      undefined,
      undefined,
    ]));

  test.each([
    [/Tracking is missing.*pose table/, frames],
    [/ImageToProbe is missing/, [...frames, table]],
    [/missing.*Not understood: m.txt/, [...frames, table, textFile('m.txt', '1 0 0 #DIV/0!')]],
    [/11 images but 12 poses/, [...frames.slice(1), table, matrix]],
    [/13.png: Its size differs/, [...rampFolder(), pngFile('13.png', 2, new Uint8Array(4))]],
    [/Line 3 has "#REF!"/, [...frames, matrix, textFile('p', text.replace('0.1,', '#REF!,'))]],
    [
      /line 2 has length 2/,
      [...frames, matrix, textFile('p', text.replace(',1,0,0,0', ',2,0,0,0'))],
    ],
    [/several configs or calibrations/, [...rampFolder(), calibration(1)]],
  ])('is refused with %s', (message, files) => expect(read(files)).rejects.toThrow(message));
});

describe('10 images and 31 poses', () => {
  // The probe moves at 10 mm/s, and the first image comes before the first pose.
  const imageTimesS = range(10, (n) => 4.99 + n / 10);
  const poseTimesS = range(31, (n) => 5 + n / 30);
  const video = sequenceFile({
    size: [2, 2],
    frames: imageTimesS.map((Timestamp) => ({ Timestamp })),
    pixels: new Uint8Array(40),
  });
  const tracker = (timesS, isLost = () => false) =>
    sequenceFile({
      size: [0, 0],
      orientation: 'XX',
      pixels: new Uint8Array(0),
      frames: timesS.map((Timestamp) => ({
        Timestamp,
        ProbeToReferenceTransform: shiftRows(0, 0, 10 * (Timestamp - 5)),
        ProbeToReferenceTransformStatus: isLost(Timestamp) ? 'MISSING' : 'OK',
      })),
    });
  const depths = async (files, options) =>
    depthsOf(await read([...files, calibration(0.5)], options));
  const expected = [undefined, ...range(9, (n) => n + 0.9)];
  const inGap = (timeS) => timeS > 5.25 && timeS < 5.45;

  test('are matched by time, with none before the first pose', async () =>
    expect(await depths([video, tracker(poseTimesS)])).toEqual(expected));

  test('are matched by the times in the names of pictures', async () => {
    const pictures = imageTimesS.map((timeS) =>
      pngFile(`f_${timeS.toFixed(2)}.png`, 2, new Uint8Array(4)),
    );
    expect(await depths([...pictures, tracker(poseTimesS)])).toEqual(expected);
  });

  test('are matched with a lag', async () =>
    expect(await depths([video, tracker(poseTimesS)], { lagMs: 10 })).toEqual(range(10)));

  test.each([
    ['is marked', tracker(poseTimesS, inGap)],
    ['is only a silence', tracker(poseTimesS.filter((timeS) => !inGap(timeS)))],
  ])('are never matched across a drop-out that %s', async (_, stream) =>
    expect(await depths([video, stream])).toEqual(expected.toSpliced(3, 2, undefined, undefined)),
  );

  test.each([
    [
      /10 images but 31 poses/,
      poseTable(
        range(31, (z) => [0, 0, z, 1, 0, 0, 0]),
        'x,y,z,qw,qx,qy,qz',
      ),
    ],
    [
      /from 4.99 to 5.89 s.*from 105.00 to 106.00 s/,
      tracker(poseTimesS.map((timeS) => timeS + 100)),
    ],
    [/time runs backwards at pose 1/, tracker(poseTimesS.toReversed())],
  ])('are refused with %s', (message, stream) =>
    expect(depths([video, stream])).rejects.toThrow(message),
  );

  test('are refused if the times look like milliseconds', () =>
    expect(depths([video, tracker(range(31, (n) => 33 * n))])).rejects.toThrow(/33 s apart/));
});

describe('a water tank', () => {
  const tank = (heightMm, lagS) => {
    const rowAt = (n) => 60 + 2 * heightMm(n / 20 + lagS);
    const pixels = Uint8Array.from(range(100 * 120 * 30), (at) => {
      const [x, y, n] = [at % 30, Math.floor(at / 30) % 120, Math.floor(at / 3600)];
      return 250 * Math.exp(-((y - rowAt(n) - x / 5) ** 2) / 18);
    });
    return [
      sequenceFile({ size: [30, 120], frames: range(100, (n) => ({ Timestamp: n / 20 })), pixels }),
      poseTable(range(300, (n) => [n / 60, 0, heightMm(n / 60), 0, 1, 0, 0, 0])),
    ];
  };

  test.each([-120, 35])('gives back a lag of %i ms', async (lagMs) => {
    const found = await readLag(tank((timeS) => 20 * Math.sin(5 * timeS), lagMs / 1000));
    expect(Math.abs(found.lagMs - lagMs)).toBeLessThanOrEqual(2);
  });

  test('gives none for a steady drift', () =>
    expect(readLag(tank((timeS) => 8 * timeS - 20, 0))).rejects.toThrow(/No lag/));
});

describeIf(hasSharedData)("other people's files", () => {
  const sample = (name) => sharedPath('data/dicom-samples', name);

  test('the water tank of PLUS gives the lag that PLUS expects, within its 5 ms', async () => {
    const paths = ['VideoBuffer', 'TrackerBuffer-trimmed'].map((part) =>
      sharedPath(`data/pluslibdata/WaterTankBottomTranslation${part}.igs.mha`),
    );
    expect(Math.abs((await readLag(inputFiles(...paths))).lagMs + 65)).toBeLessThanOrEqual(5);
  });

  test('JPEG frames equal the cine that they were taken from', async () => {
    const [table, matrix] = jpegFolder();
    const pixelsOf = async (files) =>
      Buffer.concat((await read(files)).sweep.frames.map(({ pixels }) => pixels));
    expect(
      (await pixelsOf(jpegFolder().reverse())).equals(await pixelsOf([table, matrix, jpegCine()])),
    ).toBe(true);
  });

  test.each(['registration', 'table'])('an untracked cine is placed by its %s', async (kind) => {
    const truth = JSON.parse(readFileSync(sample('truth.json'))).sweep.frames;
    const table = poseTable(
      truth.map(({ pixelToUs }) => pixelToUs),
      range(16, (at) => `m${at + 1}`),
    );
    const [poses] = kind === 'table' ? [table] : inputFiles(sample('in/reg_per_frame.dcm'));
    const { sweep, warnings } = await read([poses, ...inputFiles(sample('in/usmf_untracked.dcm'))]);
    truth.forEach(({ pixelToUs }, at) => {
      const corners = [fromRows(pixelToUs), sweep.frames[at].imageToReference].map((pose) =>
        transformPoint(pose, [95, 79, 0]),
      );
      expect(distance(...corners)).toBeLessThan(1e-5);
    });
    expect(warnings).toEqual([]);
  });
});
