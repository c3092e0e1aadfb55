import path from 'node:path';
import { useCodeCache } from '../runtime/codeCache';
import { startFirstThread } from '../runtime/firstThread';

const [, , asked] = process.argv;
if (/^(reconstruct|reslice|register)$/.test(asked))
  startFirstThread(path.join(__dirname, 'worker.js'));
useCodeCache();
void import('./program').then(({ runProgram }) => runProgram());
