// The options of `measure` for a planning system.
import { Option, type Command } from 'commander';
import { InputError } from '../common/errors';
import { readPlanning } from '../formats/dicom/readPlanning';
import { DEFAULT_ROI_TYPE, ROI_TYPES } from '../formats/values/structure';
import { isSameName } from '../formats/values/structureNames';
import { withOutline } from '../visit/outline';
import { withContours } from '../visit/planning';
import { withApproval, withMaker } from '../visit/signatures';
import { planStructuresOf, structureNamed } from '../visit/planStructures';
import { describeOverlap, outlineWithMargin, overlapOf } from '../visit/structures';
import {
  ultrasoundOutlines,
  type NamedOutline,
  type ReconstructedVisit,
  type Visit,
} from '../visit/visit';
import type { Job } from '../workers/job';
import { decimal } from './arguments';
import { readOneFile } from './registrationInputs';

export interface PlanFlags {
  readonly ct?: string;
  readonly mr?: string;
  readonly otherPatient?: boolean;
  readonly structures?: string;
  readonly fromStructure?: string;
  readonly fit?: boolean;
  readonly compareWith?: readonly string[];
  readonly merge?: boolean;
  readonly roiType?: string;
  readonly margin?: number;
  readonly marginType?: string;
  readonly operator?: string;
  readonly approvedBy?: string;
}

const typeOption = (flag: string, help: string): Option =>
  new Option(`${flag} <type>`, help).choices(ROI_TYPES);

export const withPlanFlags = (command: Command): Command =>
  command
    .optionsGroup('For a planning system:')
    .option('--structures <file>', "the plan's structure set, on --ct or --mr")
    .addOption(
      new Option(
        '--from-structure <name>',
        'in place of a stroke: start from this one of them',
      ).conflicts(['across', 'seed']),
    )
    .option('--fit', 'and move its border to the echoes')
    .option(
      '--compare-with <name>',
      'give the overlap with this one of them; may be repeated',
      (name: string, names: string[] = []) => [...names, name],
    )
    .option('--merge', 'copy all of them into the new structure set')
    .addOption(
      typeOption(
        '--roi-type',
        `of the outline (default: that of --from-structure, else ${DEFAULT_ROI_TYPE})`,
      ),
    )
    .option(
      '--margin <mm>',
      'also write the outline with this margin; a negative one shrinks it',
      decimal,
    )
    .addOption(typeOption('--margin-type', `the ROI type of that (default: ${DEFAULT_ROI_TYPE})`))
    .option('--operator <name>', 'who makes the outline')
    .option('--approved-by <name>', 'who has approved it');

export function checkPlanFlags({
  ct,
  mr,
  structures,
  fromStructure,
  fit,
  compareWith,
  merge,
  margin,
  marginType,
}: PlanFlags): void {
  const isUsed = (fromStructure ?? compareWith ?? merge) !== undefined;
  if (isUsed !== (structures !== undefined))
    throw new InputError(
      'Give --structures together with --from-structure, --compare-with or --merge.',
    );
  if (isUsed && (ct ?? mr) === undefined) throw new InputError('--structures needs --ct or --mr.');
  if (fit && fromStructure === undefined) throw new InputError('--fit needs --from-structure.');
  if (marginType && margin === undefined) throw new InputError('--margin-type needs --margin.');
}

/** The aligned visit with those of the plan's structures that the flags name, and the set to merge. */
export async function withPlanStructures(
  aligned: Visit,
  flags: PlanFlags,
  job: Job,
): Promise<{ planned: Visit; planFile?: Uint8Array }> {
  const { structures: name, fromStructure = [], compareWith = [], merge } = flags;
  if (name === undefined) return { planned: aligned };
  const wanted = [fromStructure, compareWith].flat();
  return readOneFile(name, async (bytes) => {
    const [set] = (await readPlanning([{ name, bytes }])).structureSets;
    if (!set?.structures[0]?.fromSet)
      throw new InputError("It is no structure set with a volume. Give the plan's.");
    for (const each of wanted) structureNamed(set.structures, each);
    const structures = set.structures.filter((each) =>
      wanted.some((other) => isSameName(each.name, other)),
    );
    return {
      planned: await withContours(aligned, [{ ...set, structures }], flags, job),
      planFile: merge ? bytes : undefined,
    };
  });
}

/** With a margin around each outline, and the signatures. */
export async function withMarginsSigned(
  start: ReconstructedVisit,
  flags: PlanFlags,
  job: Job,
): Promise<ReconstructedVisit> {
  const { margin, marginType: roiType, operator, approvedBy } = flags;
  let visit: Visit = start;
  for (const outline of margin === undefined ? [] : ultrasoundOutlines(start))
    visit = withOutline(visit, {
      ...(await outlineWithMargin(start, outline, margin ?? 0, job)),
      roiType,
    });
  const now = new Date();
  if (operator !== undefined) visit = withMaker({ ...visit, outlines: [] }, visit, operator, now);
  for (const outline of approvedBy === undefined ? [] : ultrasoundOutlines(visit))
    visit = withApproval(visit, outline, approvedBy ?? '', now);
  return { ...start, ...visit, ultrasound: start.ultrasound };
}

export function reportOverlaps(
  planned: Visit,
  outlines: readonly NamedOutline[],
  { compareWith }: PlanFlags,
): { overlaps?: object[]; lines: string[] } {
  const all = outlines.flatMap((outline) =>
    (compareWith ?? []).map((name) => {
      const other = structureNamed(planStructuresOf(planned), name);
      const overlap = overlapOf(planned, outline, other);
      if (typeof overlap === 'string') throw new InputError(overlap);
      return {
        json: { name: outline.name, with: other.name, ...overlap },
        line: `${outline.name}: ${describeOverlap(overlap, other.name)}`,
      };
    }),
  );
  return {
    overlaps: compareWith && all.map(({ json }) => json),
    lines: all.map(({ line }) => line),
  };
}
