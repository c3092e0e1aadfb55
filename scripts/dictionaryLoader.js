// Bundles only what we read of dcmjs's dictionary: each standard attribute's keyword and VR. The
// whole is five times as large, and would be parsed at every start.
import { dictionary } from 'dcmjs/dictionary';

export default function dictionaryLoader() {
  const standard = Object.entries(dictionary)
    .filter(([key]) => /^\(\w{3}[02468ACE],\w{4}\)$/.test(key))
    .map(([key, { name, vr }]) => [key, { name, vr }]);
  const json = JSON.stringify(Object.fromEntries(standard));
  return `export const dictionary = JSON.parse(${JSON.stringify(json)});`;
}
