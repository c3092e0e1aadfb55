import { readFileSync } from 'node:fs';
import { runCli } from '../support/cli';

const sections = readFileSync('docs/command-line.md', 'utf8').split(/^## /m).slice(1);

// The sections that are about no one command hold for `reconstruct` too.
test.each(sections.map((text) => [text.split('\n')[0], text]))(
  'every option and choice under %s exists',
  (title, text) => {
    const help = runCli(/^`([a-z-]+)/.exec(title)?.[1] ?? 'reconstruct', '--help').stdout;
    const rows = [...text.matchAll(/^\| `(--[a-z-]+)(?: ([a-z\d\\|-]+)`)?/gm)];
    const named = rows.flatMap(([, flag, choices]) => [flag, ...(choices?.split('\\|') ?? [])]);
    expect(help).toMatch(/^Usage: freehand-us \w/);
    expect(named.filter((word) => !help.includes(word))).toEqual([]);
  },
);
