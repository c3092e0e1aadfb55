import { useCodeCache } from '../runtime/codeCache';

useCodeCache();
void import('./program').then(({ runProgram }) => runProgram());
