import manifest from '../../../package.json';
import { fixedCandidates } from '../../../extension/state/derived';

test('neither a scout nor our own MR slices are offered to align to', () => {
  const found = [
    { description: 'own slices', modality: 'MR', manufacturer: manifest.name },
    { description: 'MR', modality: 'MR', manufacturer: 'Vendor' },
    { description: 'scout', modality: 'CT', instanceCount: 2 },
    { description: 'demo CT', modality: 'CT', manufacturer: manifest.name },
  ];
  expect(fixedCandidates({ identity: {}, found }).map(({ description }) => description)).toEqual([
    'demo CT',
    'MR',
  ]);
});
