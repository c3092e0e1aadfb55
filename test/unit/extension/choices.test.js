import manifest from '../../../package.json';
import { messageOf } from '../../../extension/state/actions/activity';
import { labelsOf, recordingsIn } from '../../../extension/state/choices';
import { fixedCandidates } from '../../../extension/state/derived';
import { askForPixelSize } from '../../../src/recording/poses/pixelSize';

const VOLUME = 'Derived ultrasound volume';
const FLOW = 'Derived ultrasound, Doppler strength';

test('only what can serve is offered to align to, and each earlier recording once', () => {
  const ours = (studyUid, description, seriesNumber) => ({
    ...{ studyUid, description, seriesNumber, modality: 'US', manufacturer: manifest.name },
  });
  const found = [
    { description: 'own slices', modality: 'MR', manufacturer: manifest.name },
    { description: 'MR', modality: 'MR', manufacturer: 'Vendor' },
    { description: 'scout', modality: 'CT', instanceCount: 2 },
    { description: 'dose report', modality: 'CT', instanceCount: 1, isFlat: true },
    { description: 'demo CT', modality: 'CT', manufacturer: manifest.name },
    ...[ours('a', 'sweep', 2), ours('a', VOLUME, 1001), ours('a', FLOW, 1002)],
    ...[ours('b', `${VOLUME} 1`, 1001), ours('b', `${VOLUME} 2`, 1005)],
    { studyUid: 'b', description: 'stills', modality: 'US', isFlat: true },
  ];
  const offered = fixedCandidates({ identity: { StudyInstanceUID: 'today' }, found });
  expect(offered.map(({ description }) => description)).toEqual([
    'demo CT',
    'MR',
    'sweep',
    `${VOLUME} 2`,
  ]);
});

test('recordings are listed without our saved volumes and the heart, each under a name of its own', () => {
  const series = (label, kind, more) => ({
    label,
    kind,
    instances: [{ StudyDate: '20260102', ...more }],
  });
  const usable = recordingsIn([
    series('Sweep', 'tracked', { ContentDate: '20260103', ContentTime: '091500' }),
    series('Neck', 'cine'),
    series('Neck', 'cine'),
    series('Echo', 'cine', { ImageType: ['ORIGINAL', 'PRIMARY', 'TRANSTHORACIC'] }),
    series(VOLUME, 'volume', { Manufacturer: manifest.name }),
    series('Stills', 'other'),
  ]);
  expect(labelsOf(usable)).toEqual([
    'Sweep (2026-01-03 09:15)',
    'Neck (2026-01-02), 1 of 2',
    'Neck (2026-01-02), 2 of 2',
  ]);
});

test("the viewer's words for a missing answer name no option of the command line", () => {
  expect(askForPixelSize().message).toContain('--pixel-size');
  expect(messageOf(askForPixelSize())).toMatch(/^Nothing states the size of a pixel[^-]*$/);
});
