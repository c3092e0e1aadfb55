// Bundles only what we read of dcmjs's dictionary: each standard attribute's keyword and VR. It is
// parsed on first use, so a command that meets no DICOM never pays for it.
import { dictionary } from 'dcmjs/dictionary';

export default function dictionaryLoader() {
  const standard = Object.entries(dictionary)
    .filter(([key]) => /^\(\w{3}[02468ACE],\w{4}\)$/.test(key))
    .map(([key, { name, vr }]) => [key, { name, vr }]);
  const json = JSON.stringify(Object.fromEntries(standard));
  return `
    let parsed;
    const entries = () => (parsed ??= JSON.parse(${JSON.stringify(json)}));
    export const dictionary = new Proxy({}, {
      get: (_, key) => entries()[key],
      has: (_, key) => key in entries(),
      ownKeys: () => Object.keys(entries()),
      getOwnPropertyDescriptor: (_, key) => Object.getOwnPropertyDescriptor(entries(), key),
    });`;
}
