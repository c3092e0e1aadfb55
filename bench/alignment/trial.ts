import type { Affine } from '../../src/geometry/affine';
import { registerImages } from '../../src/register/registerImages';
import type { RegistrationRequest, RegistrationResult } from '../../src/register/registerImages';
import type { Job } from '../../src/workers/job';

export interface Trial {
  /** The row of the table that it counts toward. */
  readonly name: string;
  readonly request: RegistrationRequest;
  /** Absent where the images are of different people, so that every result is wrong. */
  readonly errorMmOf?: (usToFixed: Affine) => number;
}

export interface Outcome extends RegistrationResult {
  readonly name: string;
  readonly trusted: boolean;
  readonly errorMm: number;
  readonly seconds: number;
  readonly cpuSeconds: number;
}

export async function runTrial({ name, request, errorMmOf }: Trial, job: Job): Promise<Outcome> {
  const [startedMs, startedCpu] = [performance.now(), process.cpuUsage()];
  const result = await registerImages(request, job);
  const { user, system } = process.cpuUsage(startedCpu);
  return {
    ...result,
    name,
    trusted: result.registration.check.trusted,
    errorMm: errorMmOf?.(result.registration.usToFixed) ?? Infinity,
    seconds: (performance.now() - startedMs) / 1000,
    cpuSeconds: (user + system) / 1e6,
  };
}
