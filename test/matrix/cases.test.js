// The files of ../shared/CASES.md, opened in the viewer. CASE_SEED chooses other scenes.
import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import path from 'node:path';
import { transformPoint } from '../../src/geometry/affine';
import { distance } from '../../src/geometry/vector';
import { describeIf, hasSharedData, sharedPath } from '../support/available';
import { ballDicom } from '../support/ballStudy';
import { useViewer } from '../support/useViewer';

const site = useViewer();
const root = mkdtempSync(path.join(tmpdir(), 'cases-'));
afterAll(() => rmSync(root, { recursive: true }));
if (hasSharedData) {
  const seed = process.env.CASE_SEED ?? '1';
  execFileSync('/usr/bin/python3', [sharedPath('tools/make_cases.py'), root, '--seed', seed]);
}

function readCase(name) {
  const { args, right } = JSON.parse(readFileSync(path.join(root, name, 'case.json')));
  const filesAt = (entry) => {
    const file = path.join(root, name, entry);
    return statSync(file).isDirectory() ? readdirSync(file).map((f) => path.join(file, f)) : [file];
  };
  const valueOf = (flag) => (args.includes(flag) ? args[args.indexOf(flag) + 1] : undefined);
  const filesOf = (...flags) => flags.flatMap((flag) => valueOf(flag) ?? []).flatMap(filesAt);
  const firstFlag = args.findIndex((arg) => arg.startsWith('-'));
  const inputs = args.slice(1, firstFlag).flatMap(filesAt);
  return { command: args[0], right: right[0], inputs, valueOf, filesOf };
}

/** The centre and volume of the bright voxels. */
const ballIn = (viewer, image) =>
  viewer.state((state, key) => {
    const { grid, voxels } = key === 'fixed' ? state.fixed : state.ultrasound.volume;
    const [[width, height], m] = [grid.size, grid.indexToWorld];
    let [count, x, y, z] = [0, 0, 0, 0];
    voxels.forEach((grey, at) => {
      if (grey <= 120) return;
      count++;
      x += at % width;
      y += Math.floor(at / width) % height;
      z += Math.floor(at / (width * height));
    });
    const voxelMm3 = Math.abs(
      m[0] * (m[5] * m[10] - m[6] * m[9]) -
        m[4] * (m[1] * m[10] - m[2] * m[9]) +
        m[8] * (m[1] * m[6] - m[2] * m[5]),
    );
    return {
      centreMm: [0, 1, 2].map((n) => (m[n] * x + m[4 + n] * y + m[8 + n] * z) / count + m[12 + n]),
      volumeMl: (count * voxelMm3) / 1000,
    };
  }, image);

async function expectBall(viewer, image, truth) {
  const { centreMm, volumeMl } = await ballIn(viewer, image);
  expect(distance(centreMm, truth.centreMm)).toBeLessThan(truth.withinMm ?? 0.5);
  expect(Math.abs(volumeMl / truth.volumeMl - 1)).toBeLessThan(0.15);
}

/** What the command line takes as an option, as the panel offers it. */
function answerOf({ valueOf }) {
  if (valueOf('--euler')) return [...valueOf('--euler')].map((axis) => `R${axis}`).join(' · ');
  if (valueOf('--columns')) return valueOf('--columns').replaceAll(',', ', ');
  if (!valueOf('--probe-tool')) return undefined;
  return new RegExp(
    `Probe: .*${valueOf('--probe-tool')}.*Reference: .*${valueOf('--reference-tool')}`,
  );
}

async function answer(viewer, label) {
  const option = viewer.dialog.getByRole('option', { name: label, exact: true });
  await viewer.choose('Answer', await option.innerText());
  await viewer.dialog.getByText(/the probe travels/).waitFor();
  await viewer.press('Open', viewer.dialog);
  await viewer.panel.getByRole('dialog').waitFor({ state: 'detached' });
}

async function openFixed(viewer, files) {
  await viewer.tab('Align');
  await viewer.chooseFiles('Open an image from files…', files);
  if (files.length === 1) await viewer.press('CT', viewer.page);
  await viewer.panel.getByText('By landmarks').waitFor();
  await viewer.settled();
}

async function checkReconstruction(viewer, found) {
  const { right, inputs, filesOf } = found;
  await viewer.chooseFiles('Open files…', [...inputs, ...filesOf('--poses', '--config')]);
  if (right.exit) return viewer.dialog.getByText(/the probe travels/).waitFor();
  const replacesPoses = filesOf('--poses').length > 0 && /\.igs\.mha$/.test(inputs[0]);
  const label = replacesPoses ? /^Those in/ : answerOf(found);
  if (label) await answer(viewer, label);
  await viewer.settled();
  if (right.ball) await expectBall(viewer, 'ultrasound', right.ball);
  if (right.counts?.framesUsed)
    expect(await viewer.fact('Frames')).toMatch(new RegExp(`^${right.counts.framesUsed} used`));
}

async function checkVolume(viewer, { right, inputs }) {
  const isCt = inputs.length > 1;
  await viewer.chooseFiles(
    'Open files…',
    isCt ? [{ name: 'a.dcm', bytes: ballDicom({}) }] : inputs,
  );
  await viewer.settled();
  if (isCt) await openFixed(viewer, inputs);
  if (right.measured) await expectBall(viewer, isCt ? 'fixed' : 'ultrasound', right.measured);
  if (right.says) await viewer.panel.getByText(new RegExp(right.says.join('|'))).waitFor();
  if (right.patientName)
    expect(await viewer.state(({ fixed }) => fixed.identity.PatientName)).toBe(right.patientName);
}

async function checkAlignment(viewer, { right, inputs, filesOf }) {
  await viewer.chooseFiles('Open files…', inputs);
  await viewer.settled();
  await openFixed(viewer, filesOf('--ct', '--patient-from'));
  const [start, landmarks] = [filesOf('--initial'), filesOf('--landmarks', '--ct-landmarks')];
  if (start.length > 0) {
    await viewer.expand('Other images and alignments');
    await viewer.chooseFiles('Open an alignment…', start);
    await viewer.stands('.*(not checked|NOT CHECKED).*');
  } else if (landmarks.length > 0) {
    await viewer.expand('By landmarks');
    await viewer.chooseFiles('Read a table…', landmarks);
    if (right.says)
      return viewer.panel
        .getByText(/outside/)
        .first()
        .waitFor();
    await viewer.act('Align by landmarks');
  }
  if (right.alignment) {
    const [{ usMm, ctMm, withinMm }, usToFixed] = [right.alignment, await viewer.usToFixed()];
    for (const [at, point] of usMm.entries())
      expect(distance(transformPoint(usToFixed, point), ctMm[at])).toBeLessThan(withinMm);
  }
  if (right.patientName)
    expect(await viewer.state(({ fixed }) => fixed.identity.PatientName)).toBe(right.patientName);
}

const CHECKS = {
  reconstruct: checkReconstruction,
  measure: checkVolume,
  register: checkAlignment,
  convert: checkAlignment,
};

describeIf(hasSharedData)('in the viewer', () => {
  test.each(hasSharedData ? readdirSync(root) : ['each case'])('%s', async (name) => {
    const found = readCase(name);
    const viewer = await site.browse(await site.serve([ballDicom({})]));
    await viewer.page.goto('/freehand-us');
    await CHECKS[found.command](viewer, found);
    expect(await viewer.page.getByRole('alert').allInnerTexts()).toEqual([]);
  });
});
