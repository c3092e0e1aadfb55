import type { RegisteredImages } from '../formats/dicom/registration';
import type { Affine } from '../geometry/affine';
import { readRegistrationFile } from './registrationInputs';

/** Until `measure` calls `readRegistrationFile` itself. */
export async function readAlignmentFile(
  path: string,
  { ultrasound, ct }: Record<'ultrasound' | 'ct', RegisteredImages>,
): Promise<{ usToCt: Affine; untrusted: boolean }> {
  const { usToFixed, status } = await readRegistrationFile(path, { moving: ultrasound, fixed: ct });
  return { usToCt: usToFixed, untrusted: status === 'untrusted' };
}
