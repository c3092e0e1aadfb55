import manifest from '../../package.json';
import { codeOf } from '../../src/common/errors';
import { hostVersions, type Host } from '../host/host';

const MAX_CAUSES = 5;

/** Keeps only the function and script position of each line, without the site's address. */
function stackFramesOf(stack = ''): string[] {
  return stack.split('\n').flatMap((line) => {
    const [, name = '', position] =
      /^(?:\s+at (?:async )?)?([\w$.<>]*)[ @(]*(?:blob:)?https?:\S*\/([\w.-]+\.js:\d+:\d+)\)?$/.exec(
        line,
      ) ?? [];
    return position ? `  at ${name} ${position}` : [];
  });
}

/** For a bug report. Messages are left out, as they can name a file, and a file can name a patient. */
export function diagnosisOf(host: Host, activity: string, error: unknown): string {
  const lines = [
    `${manifest.name} ${manifest.version}, ${hostVersions(host)}`,
    navigator.userAgent,
    `Cores: ${navigator.hardwareConcurrency}. Failed in: ${activity}.`,
  ];
  for (let each = error, n = 0; each instanceof Error && n < MAX_CAUSES; each = each.cause, n++)
    lines.push(`${each.name} ${codeOf(each) ?? ''}`.trim(), ...stackFramesOf(each.stack));
  return lines.join('\n');
}
