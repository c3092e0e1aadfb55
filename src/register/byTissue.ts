// Registration by the edges and brightness of soft tissue, checked by a second measure.
import type { Affine } from '../geometry/affine';
import { partOf, type Job } from '../workers/job';
import { assess, lc2Images, type PlaneChoice } from './assess';
import { POINT_LENGTH } from './descriptors/points';
import { searchPeaks } from './descriptors/widen';
import { nothingFound, type Finding } from './finding';
import { FIXED_NAMES, type ImagePair } from './images';
import { isTie, judgeRegistration, uncertaintyMmOf } from './judge';
import { prepareProblem } from './problem';

/** At the coarse level. Fewer cannot fix six degrees of freedom. */
const MIN_POINTS = 100;
const TIED_SHARE = 0.75;

/** With no start, the whole fixed image is searched. */
export async function findByTissue(
  request: ImagePair & PlaneChoice,
  start: Affine | undefined,
  job: Job,
): Promise<Finding> {
  const problem = await prepareProblem(request, !start, partOf(job, 0, 0.05));
  if (problem.coarse.points.length < MIN_POINTS * POINT_LENGTH)
    return nothingFound('structure', 'The ultrasound is too thin, or shows too little structure.');
  const searching = partOf(job, 0.05, start ? 0.7 : 0.92);
  const [peaks, images] = await Promise.all([
    searchPeaks(problem, start, searching),
    lc2Images(request.moving, problem, request, { ...job, onProgress: undefined }),
  ]);
  if (!(peaks[0]?.score > 0)) {
    const name = FIXED_NAMES[request.fixed.modality];
    return nothingFound(
      'overlap',
      `Nothing in the searched part of the ${name} matches the ultrasound.`,
    );
  }
  const { pose, evidence, rivals } = await assess(
    problem,
    peaks,
    images,
    partOf(job, start ? 0.7 : 0.92, 1),
  );
  const uncertaintyMm = uncertaintyMmOf(evidence);
  const verdict = judgeRegistration(evidence, uncertaintyMm);
  const tied = isTie(evidence, verdict) ? rivals.filter(({ score }) => score > TIED_SHARE) : [];
  return { pose, verdict, uncertaintyMm, evidence, ties: tied.map((rival) => rival.pose) };
}
