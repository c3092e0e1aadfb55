import { useEffect, useState, type ReactElement } from 'react';
import { readBlobsTask } from '../../../src/blobs/blobTasks';
import { codeOf } from '../../../src/common/errors';
import {
  optionRequestOf,
  type OptionRequest,
  type ReadOptions,
} from '../../../src/formats/values/readOptions';
import { distance, formatMm } from '../../../src/geometry/vector';
import { placedFrames } from '../../../src/sweep/footprint';
import { faceMm } from '../../../src/sweep/planes';
import type { Sweep } from '../../../src/sweep/sweep';
import { runInWorker, type Job } from '../../../src/workers/job';
import { t } from '../../host/translation';
import { run, stop } from '../../state/actions/activity';
import { dismissOptionRequest, openSource } from '../../state/actions/open';
import { sweepColour } from '../../state/format';
import { fetchFiles } from '../../state/readSeries';
import type { Source } from '../../state/state';
import { useApp } from '../appContext';
import { Button, Note, Select } from '../controls';
import { Dialog } from '../Dialog';
import { Progress } from '../Progress';
import { PathPreview } from './PathPreview';

function describePath([sweep]: readonly Sweep[]): string {
  const faces = placedFrames(sweep).map(faceMm);
  const pathMm = faces.slice(1).reduce((sum, face, n) => sum + distance(face, faces[n]), 0);
  return `With this answer, the probe travels ${formatMm(pathMm)} in ${faces.length} frames.`;
}

function Answer({
  request,
  source,
}: {
  readonly request: OptionRequest;
  readonly source: Source;
}): ReactElement {
  const [session] = useApp();
  const { question, choices, firstRows, option } = request;
  const [answer, setAnswer] = useState<ReadOptions | undefined>(choices[0]?.options);
  /** An empty list where the answer leads to a further question. */
  const [preview, setPreview] = useState<readonly Sweep[]>();

  useEffect(() => {
    async function read(job: Job): Promise<Sweep[]> {
      const cine = source.series ? await fetchFiles(session.host, source.series, job) : [];
      const readInput = {
        files: [...cine, ...source.files],
        options: { ...source.options, ...answer },
      };
      return runInWorker(readBlobsTask, readInput, job).then(
        (recordings) => recordings.map(({ sweep }) => sweep),
        (error) =>
          optionRequestOf(error) || codeOf(error) === 'MISSING_POSES' ? [] : Promise.reject(error),
      );
    }
    setPreview(undefined);
    if (answer && option !== 'stack') run(session, 'dialog', 'Reading', read, setPreview);
    return () => stop(session, 'dialog');
  }, [session, source, answer, option]);

  const typeColumns = (text: string): unknown =>
    text.trim() && setAnswer({ columns: text.split(',').map((name) => name.trim()) });
  return (
    <>
      <p>{t(question)}</p>
      {firstRows.length > 0 && (
        <div className="fus-rows" tabIndex={0} role="region" aria-label={t('The first rows')}>
          <table>
            <tbody>
              {firstRows.map((row, n) => (
                <tr key={n}>
                  {row.map((cell, at) => (
                    <td key={at}>{cell}</td>
                  ))}
                </tr>
              ))}
            </tbody>
          </table>
        </div>
      )}
      {choices.length === 1 && <Note>{choices[0].label}</Note>}
      {choices.length > 1 && (
        <Select<ReadOptions | undefined>
          label="Answer"
          value={answer}
          choices={choices.map(({ label, options }) => [options, label] as const)}
          onChange={setAnswer}
        />
      )}
      {/* These have names too long for the list to show. */}
      {(option === 'probeTool' || option === 'stack') && (
        <Note>{choices.find(({ options }) => options === answer)?.label}</Note>
      )}
      {option === 'columns' && (
        <input
          aria-label={t('Columns')}
          placeholder={t('Or name them: time,x,y,z,qx,qy,qz,qw')}
          onBlur={({ target }) => typeColumns(target.value)}
          onKeyDown={({ key, currentTarget }) =>
            key === 'Enter' && typeColumns(currentTarget.value)
          }
        />
      )}
      {option === 'pixelMm' && (
        <input
          type="number"
          min={0}
          step="any"
          aria-label={t('Pixel size (mm)')}
          onChange={({ target: { valueAsNumber: mm } }) =>
            setAnswer(mm > 0 ? { pixelMm: [mm, mm] } : undefined)
          }
        />
      )}
      <Progress of="dialog" />
      {preview?.[0] && (
        <PathPreview sweeps={preview} colours={preview.map((_, n) => sweepColour(n))} />
      )}
      {preview && <Note>{preview[0] ? describePath(preview) : 'One more question follows.'}</Note>}
      <Button
        primary
        disabled={!preview && option !== 'stack'}
        onClick={() =>
          void openSource(session, { ...source, options: { ...source.options, ...answer } })
        }
      >
        Open
      </Button>
    </>
  );
}

/** Asks what the command line takes as an option, and shows the path that each answer gives. */
export function OptionDialog(): ReactElement | null {
  const [session, { optionRequest, requested }] = useApp();
  if (!optionRequest || !requested) return null;
  return (
    <Dialog
      centred
      title={
        optionRequest.firstRows.length > 0
          ? 'How are the poses to be read?'
          : 'How is the recording to be read?'
      }
      onClose={() => dismissOptionRequest(session)}
    >
      <Answer key={optionRequest.question} request={optionRequest} source={requested} />
    </Dialog>
  );
}
