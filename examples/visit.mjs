// A whole visit with the library: node examples/visit.mjs IN_DIR OUT_DIR
// IN_DIR is what `freehand-us simulate -o IN_DIR` writes.
import { mkdir, readdir, readFile, writeFile } from 'node:fs/promises';
import path from 'node:path';
import { createEngine } from 'ohif-freehand-us/engine';

/** From one edge of the simulated nodule to the other, in the CT's coordinates. */
const ACROSS_THE_NODULE = [
  [-22.2, -29.5, -4],
  [-11.8, -29.5, -4],
];

const [input, output] = process.argv.slice(2);
if (!output) {
  console.error('Usage: node visit.mjs IN_DIR OUT_DIR');
  process.exit(2);
}

async function filesNamed(prefix) {
  const names = (await readdir(input)).filter((name) => name.startsWith(prefix));
  const read = async (name) => ({ name, bytes: await readFile(path.join(input, name)) });
  return Promise.all(names.map(read));
}

const engine = createEngine();
try {
  const opened = await engine.open(await filesNamed('sweep-1.'));
  const reconstructed = await engine.reconstruct(opened);
  const {
    visit: aligned,
    trusted,
    reasons,
  } = await engine.align(reconstructed, await filesNamed('ct-'));
  if (!trusted) throw new Error(reasons.map(({ message }) => message).join(' '));
  const visit = await engine.outline(aligned, {
    name: 'Nodule',
    acrossMm: ACROSS_THE_NODULE,
    inFixedCoordinates: true,
  });

  await mkdir(output, { recursive: true });
  for (const { name, bytes } of await engine.write(visit))
    await writeFile(path.join(output, name), bytes);
  console.log(engine.describe(visit).text);
} finally {
  engine.close();
}
