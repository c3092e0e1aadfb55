import { installAndBuild } from './steps.js';

installAndBuild();
// npm runs scripts in the project's folder, but the user's paths are relative to their own.
process.chdir(process.env.INIT_CWD ?? '.');
process.argv.splice(2, 0, 'view');
await import('../dist/node/cli.js');
