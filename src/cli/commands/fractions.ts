import { Command } from 'commander';
import { listRegistrationFiles } from '../../blobs/alignmentFiles';
import { InputError } from '../../common/errors';
import { writeFractionTable } from '../../formats/tables/fractionTable';
import { writeWhole } from '../../runtime/writeWhole';
import { COURSE_COLUMNS, courseOf, courseRows } from '../../visit/course';
import { defineCommand } from '../command';
import { readFiles } from '../inputs';
import { checkOutputs } from '../outputs';

const command = new Command('fractions')
  .description("list a patient's target shifts, from the DICOM registrations of the fractions")
  .argument('<registration...>', 'files or folders')
  .option('-o, --output <file.csv>', 'write the table');

export const fractions = defineCommand<{ output?: string }>(
  command,
  async (paths, { output }, context) => {
    if (output !== undefined && !/\.csv$/i.test(output))
      throw new InputError('End the name of the table in .csv.');
    checkOutputs(output === undefined ? [] : [output], paths);
    const course = courseOf(listRegistrationFiles(await readFiles(paths, context.signal)));
    if (course.length === 0)
      throw new InputError(
        'None of these files holds a shift. Give what register -o wrote with --room or --initial, or what the viewer saved.',
      );
    if (new Set(course.map(({ patientId }) => patientId)).size > 1)
      throw new InputError('These registrations are of several patients. Give those of one.', {
        code: 'OTHER_PATIENT',
      });
    if (output !== undefined)
      await writeWhole([{ path: output, parts: [writeFractionTable(course)] }], context.signal);
    return {
      json: { fractions: course, output },
      lines: [COURSE_COLUMNS, ...courseRows(course)].map((row) =>
        row
          .map((cell) => cell.padEnd(11))
          .join('')
          .trimEnd(),
      ),
    };
  },
);
