import { IDENTITY, translation } from '../../../src/geometry/affine';
import { evidenceFor } from '../../../src/register/peakShape';

const found = { pose: IDENTITY, score: 1, overlap: 1, nearbyScore: 0.5, driftMm: 0 };
const peaks = [
  { pose: IDENTITY, score: 1, votes: 2 },
  { pose: translation([4, 0, 0]), score: 0.9, votes: 3 },
  { pose: translation([7, 0, 0]), score: 0.8, votes: 7 },
  { pose: translation([20, 0, 0]), score: 0.6, votes: 11 },
];

test.each([
  ['a rival', undefined, { nearbyScore: 0.5, rivalScore: 0.8 }],
  ['the flank of a wide peak', 10, { nearbyScore: 0.8, rivalScore: 0.6 }],
])('a run that ends 7 mm away can be %s, and never votes', (_, flankMm, scores) => {
  expect(evidenceFor(found, peaks, [[0, 0, 0]], flankMm)).toMatchObject({ ...scores, votes: 5 });
});
