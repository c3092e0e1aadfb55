import manifest from '../../package.json';
import { codeOf } from '../../src/common/errors';
import { hostVersions, type Host } from '../host/host';

const MOST_CAUSES = 5;

/** Only the lines that name a place in a script, and of those not the address of the site. */
function framesOf(stack = ''): string[] {
  return stack.split('\n').flatMap((line) => {
    const [, name = '', place] =
      /^(?:\s+at (?:async )?)?([\w$.<>]*)[ @(]*(?:blob:)?https?:\S*\/([\w.-]+\.js:\d+:\d+)\)?$/.exec(
        line,
      ) ?? [];
    return place ? `  at ${name} ${place}` : [];
  });
}

/** For a bug report. Messages are left out, as they can name a file, and a file can name a patient. */
export function diagnosisOf(host: Host, activity: string, error: unknown): string {
  const lines = [
    `${manifest.name} ${manifest.version}, ${hostVersions(host)}`,
    navigator.userAgent,
    `Cores: ${navigator.hardwareConcurrency}. Shared memory: ${crossOriginIsolated}. Failed in: ${activity}.`,
  ];
  for (let each = error, n = 0; each instanceof Error && n < MOST_CAUSES; each = each.cause, n++)
    lines.push(`${each.name} ${codeOf(each) ?? ''}`.trim(), ...framesOf(each.stack));
  return lines.join('\n');
}
