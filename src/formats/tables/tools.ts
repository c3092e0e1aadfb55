// Which of a tracker's tools is on the probe, and which on the patient.
import { InputError } from '../../common/errors';
import {
  needsOption,
  NO_REFERENCE,
  type OptionRequest,
  type ReadOptions,
} from '../values/readOptions';

export interface ToolChoice {
  readonly probe: string;
  readonly reference?: string;
}

const PROBE = /probe|transducer|ultrasound|(^|[^a-z])us($|[^a-z])|^image/i;
const REFERENCE = /reference|patient|(^|[^a-z])(ref|drb|drf)($|[^a-z])/i;
const NO_PROBE = /stylus|needle|pointer/i;
const MAX_TOOLS_OFFERED = 6;

/** The part before "To" in a name such as ProbeToTracker. */
const sourceFrameOf = (tool: string): string => tool.split(/To(?=[A-Z])|_to_/)[0];
const isInReference = (tool: string): boolean =>
  REFERENCE.test(tool.slice(sourceFrameOf(tool).length));

function findTool(tools: readonly string[], query: string): string {
  const plain = (name: string): string => name.toLowerCase().replace(/\s+/g, ' ').trim();
  const tests = [
    (tool: string) => tool === plain(query),
    (tool: string) => ` ${tool} `.replace(/[:,]/g, ' ').includes(` ${plain(query)} `),
    (tool: string) => tool.includes(plain(query)),
  ];
  const [found = []] = tests
    .map((test) => tools.filter((tool) => test(plain(tool))))
    .filter(({ length }) => length > 0);
  if (found.length === 1) return found[0];
  throw new InputError(
    `${found.length > 0 ? 'Several tools match' : 'No tool matches'} "${query}". Give one of: ${tools.join('; ')}.`,
    { code: 'UNKNOWN_TOOL' },
  );
}

function askForTools(tools: readonly string[], firstRows: OptionRequest['firstRows']): InputError {
  const offered = tools.slice(0, MAX_TOOLS_OFFERED);
  const pairs = offered.flatMap((probe) =>
    offered.filter((other) => other !== probe).map((reference) => [probe, reference]),
  );
  const choices = [...pairs, ...tools.map((probe) => [probe, NO_REFERENCE])].map(
    ([probeTool, referenceTool]) => ({
      label: `Probe: ${probeTool}. Reference: ${referenceTool}`,
      options: { probeTool, referenceTool },
    }),
  );
  return needsOption(
    `It tracks ${tools.join('; ')}, and nothing says which is the probe. Name it with ` +
      '--probe-tool, and any marker on the patient with --reference-tool.',
    { option: 'probeTool', question: 'Which tool is on the probe?', choices, firstRows },
  );
}

/** Leaving out a marker that is on the patient would leave the patient's motion in the volume. */
export function askForReference(others: readonly string[]): InputError {
  const finding = `It also tracks ${others.join('; ')}, and nothing says whether that is on the patient.`;
  return needsOption(
    `${finding} Name the patient's marker with --reference-tool, or give it none.`,
    {
      option: 'referenceTool',
      question: `${finding} Which marker is?`,
      choices: [...others, NO_REFERENCE].map((referenceTool) => ({
        label: referenceTool,
        options: { referenceTool },
      })),
    },
  );
}

const onlyItem = (tools: readonly string[]): string | undefined =>
  tools.length === 1 ? tools[0] : undefined;

/** By the options, else by the tools' names, else by asking. */
export function chooseTools(
  tools: readonly string[],
  { probeTool, referenceTool }: ReadOptions,
  firstRows: OptionRequest['firstRows'] = [],
): ToolChoice {
  const named = (pattern: RegExp, among: readonly string[]): string[] =>
    among.filter((tool) => pattern.test(sourceFrameOf(tool)));
  const given = probeTool ? findTool(tools, probeTool) : undefined;
  const rest = tools.filter((tool) => tool !== given);
  const isWithout = referenceTool === NO_REFERENCE;
  const reference =
    referenceTool && !isWithout ? findTool(tools, referenceTool) : onlyItem(named(REFERENCE, rest));
  const candidates = tools.filter((tool) => tool !== reference);
  const probe =
    given ??
    onlyItem(named(PROBE, candidates)) ??
    (named(NO_PROBE, candidates).length === 0 ? onlyItem(candidates) : undefined);
  if (probe === undefined) throw askForTools(tools, firstRows);
  if (probe === reference)
    throw new InputError('The probe cannot be its own reference. Name two tools.');
  if (isWithout || isInReference(probe)) return { probe };
  const unused = tools.filter((tool) => tool !== probe && !NO_PROBE.test(tool));
  if (reference === undefined && unused.length > 0) throw askForReference(unused);
  return { probe, reference };
}
