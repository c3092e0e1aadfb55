// What goes back to a planning system from the command line, on a ball whose place is known.
import { execFileSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { items, numbers, text } from '../../src/formats/dicom/dataset';
import { identityOf } from '../../src/formats/dicom/identity';
import { parseDicom } from '../../src/formats/dicom/parse';
import { ROI_LISTS } from '../../src/formats/dicom/planSet';
import { readRegistration } from '../../src/formats/dicom/readRegistration';
import { writeRegistration } from '../../src/formats/dicom/writeRegistration';
import { writeSweepDicom } from '../../src/formats/dicom/writeSweep';
import { readVolume } from '../../src/formats/volume/readVolume';
import { toRows, transformPoint, translation } from '../../src/geometry/affine';
import { voxelMm3 } from '../../src/geometry/grid';
import { distance } from '../../src/geometry/vector';
import { readRecordings } from '../../src/recording/readRecordings';
import { sourcesOfRecordings, sourcesOfVolume } from '../../src/register/images';
import { describeIf, hasProgram } from '../support/available';
import {
  BALL_ML,
  ballOnCt,
  CT_CENTRE,
  CT_STUDY,
  PATIENT,
  US_CENTRE,
  US_STUDY,
} from '../support/ballOnCt';
import { ballPlusFiles, BEAD, phantomToReference } from '../support/ballStudy';
import { cliJson, runCli } from '../support/cli';
import { figure } from '../support/figure';
import { inputFiles, useScratch, validatorErrors } from '../support/files';
import { planSetOn, TARGET, TRUE_DICE } from '../support/planSet';
import { ball, ballMl, blobOf, draw } from '../support/shapes';

const at = useScratch();
const load = (name) => readVolume(inputFiles(at(name)));
const datasetOf = (name) => parseDicom(inputFiles(at(name))[0].bytes);
const by = (name = 'reg.dcm') => ['--registration', at(name)];
const MEASURE = ['measure', at('volume.dcm'), '--ct', at('ct'), ...by()];
const SEED = `--seed=${US_CENTRE}`;
let slices, stored, sources, sweep;

function expectRefusal(args, message) {
  const { status, stderr } = runCli(...args, '-o', at('refused.dcm'));
  expect([status, stderr, existsSync(at('refused.dcm'))]).toEqual([
    2,
    expect.stringMatching(message),
    false,
  ]);
}

/** How far from this point the bright voxels near it lie. */
function missMm(volume, centreMm, reachMm = 11) {
  const near = draw(volume.grid, ball(centreMm, reachMm)).voxels;
  return distance(
    blobOf({ ...volume, voxels: volume.voxels.map((grey, n) => grey * near[n]) }, 130).centreMm,
    centreMm,
  );
}

function expectBall(mask, centreMm, radiusMm, label = 1) {
  const found = blobOf(mask, label - 1);
  expect(figure('centre, mm', distance(found.centreMm, centreMm))).toBeLessThan(0.3);
  expect(
    Math.abs(figure('volume', (found.count * voxelMm3(mask.grid)) / 1000 / ballMl(radiusMm)) - 1),
  ).toBeLessThan(0.04);
}

beforeAll(async () => {
  const made = await ballOnCt();
  slices = made.slices;
  writeFileSync(at('sweep.dcm'), made.sweep);
  mkdirSync(at('ct'));
  slices.forEach((bytes, n) => writeFileSync(at('ct', `${n}.dcm`), bytes));
  const recordings = await readRecordings(inputFiles(at('sweep.dcm')));
  sweep = recordings[0].sweep;
  sources = { moving: sourcesOfRecordings(recordings), fixed: sourcesOfVolume(await load('ct')) };
  stored = readRegistration(parseDicom(made.registration(false)), sources);
  const write = (name, changes) =>
    writeFileSync(
      at(name),
      writeRegistration({ registration: { ...stored, ...changes }, sources, modality: 'CT' }),
    );
  write('reg.dcm');
  write('failed.dcm', { status: 'untrusted' });
  write('approved.dcm', {
    signature: { approved: { by: 'Approver', atUtc: '2026-02-01T10:00:00.000Z' } },
  });
  const correction = toRows(translation([0, 2, 0]));
  write('corrected.dcm', {
    corrections: {
      steady: false,
      sweeps: [{ recording: 0, firstFrame: 0, lastFrame: 80, correction }],
    },
  });
  writeFileSync(at('plan.dcm'), planSetOn(slices, { bodyPoints: 4000 }));
  cliJson('reconstruct', at('sweep.dcm'), '--spacing', 0.4, '-o', at('volume.dcm'));
});

describe('reconstruct --registration', () => {
  test.each([
    ['sweep.dcm', 'a.nii.gz', ['--spacing', 0.6]],
    ['volume.dcm', 'b.mha', []],
    ['sweep.dcm', 'c.nrrd', ['--like', at('ct')]],
    ['volume.dcm', 'd/', ['--like', at('ct')]],
    ['sweep.dcm', 'e/', []],
  ])('puts %s where the CT has the ball, in %s', async (input, output, more) => {
    const result = cliJson('reconstruct', at(input), ...by(), '-o', at(output), ...more);
    expect([result.status, result.warnings]).toEqual(['trusted', []]);
    const volume = await load(output);
    expect(figure('ball, mm', missMm(volume, CT_CENTRE))).toBeLessThan(0.2);
    const beadMm = transformPoint(
      stored.usToFixed,
      transformPoint(phantomToReference, BEAD.centreMm),
    );
    expect(figure('bead, mm', missMm(volume, beadMm, 5))).toBeLessThan(0.3);
    if (more[0] === '--like') expect(volume.grid).toEqual((await load('ct')).grid);
    if (!output.endsWith('/')) return;
    expect(volume).toMatchObject({
      frameOfReferenceUid: sources.fixed.frameOfReferenceUid,
      patientPosition: 'HFS',
      identity: { StudyInstanceUID: CT_STUDY },
    });
    expect(numbers(datasetOf(output), 'ImageOrientationPatient')).toEqual([1, 0, 0, 0, 1, 0]);
  });

  test('applies the stored corrections, and keeps no verdict for sweeps that it did not judge', async () => {
    const result = cliJson(
      'reconstruct',
      at('sweep.dcm'),
      ...by('corrected.dcm'),
      '-o',
      at('f.dcm'),
      '--spacing',
      0.6,
    );
    const movedMm = transformPoint(
      stored.usToFixed,
      transformPoint(translation([0, 2, 0]), US_CENTRE),
    );
    expect(missMm(await load('f.dcm'), movedMm)).toBeLessThan(0.2);
    expect([result.status, text(datasetOf('f.dcm'), 'SeriesDescription')]).toEqual([
      'unchecked',
      expect.stringMatching(/^NOT CHECKED/),
    ]);
    expectRefusal(['reconstruct', at('f.dcm'), ...by()], /already aligned/);
  });

  test('a failed check needs --force, and other images are refused', () => {
    expectRefusal(['reconstruct', at('volume.dcm'), ...by('failed.dcm')], /not trusted.*--force/);
    cliJson('reconstruct', at('volume.dcm'), ...by('failed.dcm'), '--force', '-o', at('g.mha'));
    expect(readFileSync(at('g.mha'), 'latin1').slice(0, 1000)).toContain('NOT TRUSTED');
    expectRefusal(
      ['reconstruct', at('sweep.dcm'), ...by(), '--like', at('volume.dcm')],
      /other images/,
    );
    writeFileSync(at('other.dcm'), writeSweepDicom(sweep, { PatientID: 'OTHER', description: '' }));
    writeFileSync(at('reg.txt'), toRows(stored.usToFixed).join(' '));
    expectRefusal(
      ['reconstruct', at('other.dcm'), ...by('reg.txt'), '--ct', at('ct')],
      /--other-patient/,
    );
  });

  test("a mask goes on the CT's grid, from measure or from a file, with its labels", async () => {
    const outline = ['measure', at('volume.dcm'), SEED, '--margin', 3];
    cliJson(...outline, ...by(), '--like', at('ct'), '-o', at('on-ct.nii.gz'));
    cliJson(...outline, '-o', at('own.nii.gz'));
    cliJson('reconstruct', at('own.nii.gz'), ...by(), '--like', at('ct'), '-o', at('moved.nii.gz'));
    for (const name of ['on-ct.nii.gz', 'moved.nii.gz']) {
      const mask = await load(name);
      expect(mask.grid.size).toEqual([60, 56, 24]);
      expectBall(mask, CT_CENTRE, 11);
      expectBall(
        { ...mask, voxels: mask.voxels.map((label) => Number(label === 1)) },
        CT_CENTRE,
        8,
      );
    }
    expect(runCli(...outline, '--like', at('ct'), '-o', at('no.nii')).stderr).toMatch(
      /Give --registration/,
    );
  });
});

describe("measure with a plan's structures", () => {
  const plan = ['--structures', at('plan.dcm')];
  let original, result;
  beforeAll(() => {
    original = readFileSync(at('plan.dcm'));
    result = cliJson(
      ...MEASURE,
      SEED,
      ...plan,
      '--merge',
      '--compare-with',
      'target',
      '--name',
      'TARGET',
      '--roi-type',
      'CTV',
      '--margin',
      2,
      '--margin-type',
      'PTV',
      '--operator',
      'Maker',
      '--approved-by',
      'Approver',
      '-o',
      at('both.dcm'),
    );
  });

  test('gives the overlap and the distance of two balls', () => {
    const [{ dice, centreDistanceMm, status }] = result.overlaps;
    expect(Math.abs(figure('Dice', dice) - TRUE_DICE)).toBeLessThan(0.015);
    expect(Math.abs(figure('distance, mm', centreDistanceMm) - 3)).toBeLessThan(0.15);
    expect([status, result.margins[0].volumeMl / ballMl(10)]).toEqual([
      'trusted',
      expect.closeTo(1, 1.2),
    ]);
  });

  test("a new set has the plan's items unchanged, and ours with their own names, numbers and types", () => {
    const [theirs, ours] = [datasetOf('plan.dcm'), datasetOf('both.dcm')];
    expect(readFileSync(at('plan.dcm')).equals(original)).toBe(true);
    for (const list of ROI_LISTS)
      expect(JSON.stringify(items(ours, list).slice(0, 4))).toBe(
        JSON.stringify(items(theirs, list)),
      );
    for (const uid of ['SOPInstanceUID', 'SeriesInstanceUID'])
      expect(text(ours, uid)).not.toBe(text(theirs, uid));
    const column = (list, name) =>
      items(ours, list)
        .slice(4)
        .map((item) => text(item, name));
    expect(column(ROI_LISTS[0], 'ROIName')).toEqual(['TARGET 2', 'TARGET +2 mm']);
    expect(column(ROI_LISTS[0], 'ROINumber')).toEqual(['23', '24']);
    expect(column(ROI_LISTS[2], 'RTROIInterpretedType')).toEqual(['CTV', 'PTV']);
    expect(column(ROI_LISTS[2], 'ROIInterpreter')).toEqual(['Maker', 'Maker']);
    expect(column(ROI_LISTS[2], 'ROIObservationDescription')[0]).toMatch(
      /^Made by Maker, .* Approved by Approver, /,
    );
    expect(text(ours, 'ApprovalStatus')).toBe('UNAPPROVED');
    expect(
      text(items(ours, 'PredecessorStructureSetSequence')[0], 'ReferencedSOPInstanceUID'),
    ).toBe(text(theirs, 'SOPInstanceUID'));
  });

  test('the set is approved only with its alignment, by one person', () => {
    const statusWith = (registration, name) => {
      cliJson(...MEASURE, ...by(registration), SEED, '--approved-by', name, '-o', at('signed.dcm'));
      return ['ApprovalStatus', 'ReviewerName'].map((each) => text(datasetOf('signed.dcm'), each));
    };
    expect(statusWith('reg.dcm', 'Approver')).toEqual(['UNAPPROVED', undefined]);
    expect(statusWith('approved.dcm', 'Another')).toEqual(['UNAPPROVED', undefined]);
    expect(statusWith('approved.dcm', 'Approver')).toEqual(['APPROVED', 'Approver']);
  });

  test('a copy lies where the plan has it, and a fit where the echoes do', () => {
    const start = (...more) => cliJson(...MEASURE, ...plan, '--from-structure', 'Target', ...more);
    const [copy, fitted] = [start(), start('--fit')];
    expect(distance(transformPoint(stored.usToFixed, copy.centreMm), TARGET.centreMm)).toBeLessThan(
      0.15,
    );
    expect([copy.name, copy.volumeMl / BALL_ML]).toEqual(['Target US', expect.closeTo(1, 1.4)]);
    expect(figure('fit, mm', distance(fitted.centreMm, US_CENTRE))).toBeLessThan(1);
  });

  test('bad input is refused with its cause', () => {
    writeFileSync(at('stranger.dcm'), planSetOn(slices, { patientId: 'OTHER' }));
    writeFileSync(at('elsewhere.dcm'), planSetOn(slices, { seriesUid: '2.25.99' }));
    expectRefusal(
      [...MEASURE, ...plan, '--from-structure', 'Far'],
      /Far lies outside the ultrasound/,
    );
    expectRefusal(
      [...MEASURE, ...plan, '--from-structure', 'Liver'],
      /Choose among "Target", "Body", "Far"/,
    );
    expectRefusal(
      [...MEASURE, SEED, '--structures', at('stranger.dcm'), '--merge'],
      /another patient/,
    );
    expectRefusal(
      [...MEASURE, SEED, '--structures', at('elsewhere.dcm'), '--merge'],
      /another series/,
    );
    expectRefusal([...MEASURE, SEED, '--margin=-9'], /Nothing is left/);
  });

  describeIf(hasProgram('plastimatch'), hasProgram('dciodvfy'))('to other programs', () => {
    test('the files are valid', () => {
      cliJson(
        ...MEASURE,
        ...by('approved.dcm'),
        SEED,
        '--approved-by',
        'Approver',
        '-o',
        at('valid.dcm'),
      );
      cliJson('reconstruct', at('volume.dcm'), ...by(), '-o', at('valid/'));
      for (const name of ['both.dcm', 'valid.dcm', 'valid/00001.dcm', 'reg.dcm'])
        expect(validatorErrors(at(name))).toEqual([]);
    });

    test("plastimatch finds the plan's target, ours and its margin", async () => {
      const flags = [
        '--input',
        at('both.dcm'),
        '--referenced-ct',
        at('ct'),
        '--output-prefix',
        at('theirs'),
      ];
      execFileSync('plastimatch', ['convert', ...flags], { stdio: 'pipe' });
      const maskOf = (pattern) =>
        load(`theirs/${readdirSync(at('theirs')).find((name) => pattern.test(name))}`);
      expectBall(await maskOf(/^Target\./), TARGET.centreMm, 8);
      expectBall(await maskOf(/^TARGET.2\./), CT_CENTRE, 8);
      expectBall(await maskOf(/mm\./), CT_CENTRE, 10);
    });
  });
});

describe('convert', () => {
  const [sequence, config] = ballPlusFiles();
  const convert = ['convert', at('ball.mha'), '--config', at('probe.xml')];
  function filed(...flags) {
    cliJson(...convert, ...flags, '-o', at('filed.dcm'));
    const dataset = datasetOf('filed.dcm');
    return {
      ...identityOf(dataset),
      series: ['SeriesDate', 'SeriesDescription'].map((name) => text(dataset, name)),
    };
  }
  beforeAll(() => {
    writeFileSync(at('ball.mha'), sequence.bytes);
    writeFileSync(at('probe.xml'), config.bytes);
  });

  test('files a recording as a new study, with its date and description', () => {
    expect(
      filed(
        '--patient-id',
        'P 7',
        '--patient-name',
        'Phantom^Kügel',
        '--date',
        '2026-02-03T14:30',
        '--description',
        'Fraction 3',
      ),
    ).toMatchObject({
      ...{
        PatientID: 'P 7',
        PatientName: 'Phantom^Kügel',
        StudyDate: '20260203',
        StudyTime: '143000',
      },
      ...{ StudyDescription: 'Fraction 3', series: ['20260203', 'Fraction 3'] },
    });
    expect(filed('--patient-from', at('ct')).StudyInstanceUID).toBe(CT_STUDY);
    for (const flags of [
      ['--patient-from', at('ct'), '--new-study'],
      ['--reference-from', at('sweep.dcm'), '--date', '20260204'],
    ]) {
      const { StudyInstanceUID, ...rest } = filed(...flags);
      expect([[US_STUDY, CT_STUDY].includes(StudyInstanceUID), rest]).toMatchObject([
        false,
        PATIENT,
      ]);
    }
  });

  test("a folder's later days are not mixed into a volume", () => {
    for (const day of [2, 1])
      cliJson(
        ...convert,
        '--reference-from',
        at('sweep.dcm'),
        '--date',
        `2026-02-0${day}`,
        '-o',
        at('days', `${3 - day}.dcm`),
      );
    const { sweeps, warnings } = cliJson('info', at('days'));
    expect([sweeps.map(({ file }) => file), warnings]).toEqual([
      [at('days', '2.dcm')],
      [expect.stringMatching(/1\.dcm.*later day/)],
    ]);
  });

  test.each([
    [['--date', '2026-02-30'], /year, month and day/],
    [['--date', '03/02/2026'], /year, month and day/],
    [['--patient-id', 'A\\B'], /no backslash/],
    [['--patient-id', 'A', '--patient-from', at('ct')], /cannot be used with/],
  ])('refuses %j', (flags, message) => expectRefusal([...convert, ...flags], message));
});
