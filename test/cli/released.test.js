// What release 0.1.0 stored and printed, with today's command line.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { cliJson, runCli } from '../support/cli';
import { useScratch } from '../support/files';
import { ctOfRegistration, released } from '../support/released';

const { flags, calls } = JSON.parse(readFileSync(released('interface.json')));
const scratch = useScratch();
const SWEEP = released('sweep.dcm');
const SEED = ['--seed', '12,-20,35'];

function ctFolder() {
  mkdirSync(scratch('ct'), { recursive: true });
  ctOfRegistration().forEach((bytes, n) => writeFileSync(scratch(`ct/${n}.dcm`), bytes));
  return scratch('ct');
}

function keysOf(value, path = '') {
  if (Array.isArray(value)) return value.flatMap((item) => keysOf(item, `${path}[]`));
  if (typeof value !== 'object' || value === null) return [];
  return Object.entries(value).flatMap(([key, item]) => [
    `${path}.${key}`,
    ...keysOf(item, `${path}.${key}`),
  ]);
}

const near = (value) =>
  Array.isArray(value)
    ? value.map(near)
    : typeof value === 'number'
      ? expect.closeTo(value, 4)
      : value;

test.each(Object.entries(flags))('%s keeps its flags', (command, names) => {
  expect(runCli(command, '--help').stdout.match(/--[\w-]+/g)).toEqual(
    expect.arrayContaining(names),
  );
});

const plane = [
  '--origin',
  '0,-30,35',
  '--right',
  '1,0,0',
  '--down',
  '0,1,0',
  '--size',
  '40,40',
  '--spacing',
  1,
];
const ARGUMENTS = {
  info: () => ['info', SWEEP],
  reconstruct: () => ['reconstruct', SWEEP, '--spacing', 0.8, '-o', scratch('volume.nrrd')],
  reslice: () => ['reslice', SWEEP, ...plane, '-o', scratch('plane.png')],
  evaluate: () => ['evaluate', SWEEP, '--method', 'linear', '--spacing', 1],
  register: () => [
    'register',
    SWEEP,
    '--ct',
    ctFolder(),
    '--initial',
    released('registration.dcm'),
  ],
  landmarks: () => [
    'register',
    SWEEP,
    '--ct',
    ctFolder(),
    '--landmarks',
    released('landmarks.csv'),
    '--landmarks-only',
  ],
  volume: () => ['measure', released('volume.dcm'), ...SEED],
  slices: () => ['measure', released('slices'), ...SEED],
  tracker: () => [
    'tracker-check',
    released('clean.csv'),
    '--profile',
    released('tracker-profile.json'),
  ],
};

test.each(Object.entries(calls))(
  '%s keeps its JSON keys and its figures',
  (name, { keys, figures }) => {
    const { status, stdout } = runCli(...ARGUMENTS[name](), '--json');
    const result = JSON.parse(stdout);
    // The changelog's one renamed key.
    const { usToCt: usToFixed, ...others } = figures;
    expect(keysOf(result)).toEqual(
      expect.arrayContaining(keys.map((key) => key.replace('usToCt', 'usToFixed'))),
    );
    // The options behind its figures for `measure` were not recorded. Its stored table has those of the defaults.
    if (figures.volumeMl) expect(result.volumeMl).toBeCloseTo(3.546, 2);
    else
      expect(result).toMatchObject(
        Object.fromEntries(
          Object.entries({ ...others, ...(usToFixed && { usToFixed }) }).map(([key, value]) => [
            key,
            near(value),
          ]),
        ),
      );
    // The CT shows nothing of the sweep, so that alignment must be refused.
    expect(status).toBe(name === 'register' ? 3 : 0);
  },
);

test('its measurement table is a part of today’s', () => {
  cliJson('measure', released('volume.dcm'), ...SEED, '-o', scratch('table.csv'));
  const [before, now] = [released('measurements.csv'), scratch('table.csv')].map((file) =>
    readFileSync(file, 'utf8')
      .trimEnd()
      .split(/\r?\n/)
      .map((line) => line.split(',')),
  );
  expect(now[0].slice(0, before[0].length)).toEqual(before[0]);
  const renamed = {
    'volume by voxel count': 'volume',
    'longest diameter in any direction': 'longest diameter',
    'longest diameter': 'long axis',
    'middle diameter': 'perpendicular axis',
    'shortest diameter': 'short axis',
  };
  expect(now.map((row) => [row[4], row[6]])).toEqual(
    expect.arrayContaining(before.map((row) => [renamed[row[4]] ?? row[4], row[6]])),
  );
});
