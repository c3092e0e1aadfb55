import { readFileSync } from 'node:fs';

/** Jest cannot load the library's ES module, so this evaluates its plain script. */
export const h5wasm = new Function(
  'location',
  `${readFileSync('node_modules/h5wasm/dist/iife/h5wasm.js', 'utf8')}; return h5wasm;`,
)();

/** `datasets` maps a path to the options of `create_dataset`. */
export async function hdf5File(name, datasets) {
  const { FS } = await h5wasm.ready;
  const file = new h5wasm.File('written.h5', 'w');
  for (const [path, options] of Object.entries(datasets)) {
    const names = path.split('/');
    const group = names
      .slice(0, -1)
      .reduce((at, each) => at.get(each) ?? at.create_group(each), file);
    group.create_dataset({ name: names.at(-1), ...options });
  }
  file.close();
  return { name, bytes: FS.readFile('written.h5') };
}
