import { readFileSync, writeFileSync } from 'node:fs';
import { ballDicom } from '../support/ballStudy';
import { cliJson, runCli } from '../support/cli';
import { useScratch } from '../support/files';
import { planeTables } from '../support/tracker';

const scratch = useScratch();
const save = (name, settings) =>
  planeTables(settings).map((text, at) => {
    writeFileSync(scratch(`${name}${at}.csv`), text);
    return scratch(`${name}${at}.csv`);
  });

test('tracker-check measures the noise, and its report stands alone', () => {
  const found = cliJson('tracker-check', ...save('<img src=x>'), '--report', scratch('r.html'));
  expect(found).toMatchObject({
    positionRmsMm: expect.closeTo(0.43, 1.5),
    angleRmsDeg: expect.closeTo(0.46, 1.5),
    interference: false,
    warnings: [],
  });
  const html = readFileSync(scratch('r.html'), 'utf8');
  expect(html.match(/<svg/g)).toHaveLength(9);
  expect(html).toContain('&#60;img src=x&#62;');
  expect(html).not.toMatch(/<img|<script|<link|https?:|NaN/);
});

test('a profile from tracker-train flags what the default lets pass', () => {
  const quiet = { noiseMm: [0.05, 0.05, 0.05], count: 300 };
  const [clean, bent] = [save('clean', quiet), save('bent', { ...quiet, bendMm: 0.4 })];
  const profile = scratch('profile.json');
  cliJson('tracker-train', '--clean', ...clean, '--disturbed', ...bent, '-o', profile);
  expect(cliJson('tracker-check', ...bent).interference).toBe(false);
  expect(cliJson('tracker-check', ...bent, '--profile', profile).interference).toBe(true);
  expect(runCli('tracker-check', ...bent, '--profile', bent[0])).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/bent0.csv: This is not a tracker profile/),
  });
});

test('info gives the health of a sweep', () => {
  writeFileSync(scratch('ball.dcm'), ballDicom({}));
  const { health } = cliJson('info', scratch('ball.dcm'));
  expect(health.every(({ fault }) => fault === 'drop-out')).toBe(true);
  expect(health.reduce((sum, each) => sum + each.lastFrame - each.firstFrame + 1, 0)).toBe(4);
});
