import { withFileName, type InputFile } from '../formats/common/inputFile';
import { readPoseTable } from '../formats/tables/poseTable';
import type { NamedPlane } from './checkTracker';
import { testPlane, type PlaneErrors } from './planeTest';

/** Each file is the pose table of one plane. */
export async function readPlanes(files: readonly InputFile[]): Promise<NamedPlane[]> {
  const planes = [];
  for (const { name, bytes } of files) {
    const test = (): PlaneErrors =>
      testPlane(readPoseTable(bytes).poses.filter((pose) => pose !== undefined));
    planes.push({ name, ...(await withFileName(name, test)) });
  }
  return planes;
}
