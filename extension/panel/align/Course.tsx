import { useEffect, useState, type ReactElement } from 'react';
import { writeFractionTable } from '../../../src/formats/tables/fractionTable';
import {
  COURSE_COLUMNS,
  coursePlot,
  courseRows,
  type ListedFraction,
} from '../../../src/visit/course';
import { download } from '../../host/download';
import { loadCourse } from '../../state/actions/treatment';
import { useApp } from '../appContext';
import { Button, Note } from '../controls';
import { TableAndPlot } from '../Plot';
import { Progress } from '../Progress';

/** The patient's saved fractions. */
export function Course(): ReactElement {
  const [session] = useApp();
  const [course, setCourse] = useState<ListedFraction[]>();
  useEffect(() => loadCourse(session, setCourse), [session]);
  if (!course) return <Progress of="dialog" />;
  if (course.length === 0) return <Note>No fraction of this patient has been saved yet.</Note>;
  const table = (): Blob =>
    new Blob([writeFractionTable(course) as BlobPart], { type: 'text/csv' });
  return (
    <>
      <Note>Where the target lay against the plan, in the saved fractions.</Note>
      <TableAndPlot
        label="Fractions"
        rows={[COURSE_COLUMNS, ...courseRows(course)]}
        plot={coursePlot(course)}
      />
      {session.host.site.allowSaving && (
        <Button onClick={() => download(table(), 'fractions.csv')}>Download as CSV</Button>
      )}
    </>
  );
}
