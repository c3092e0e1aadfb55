import type { ReactElement } from 'react';
import { reportTextOf } from '../../../src/visit/findings';
import { ultrasoundOutlines } from '../../../src/visit/visit';
import { t } from '../../host/translation';
import { canCompare, compare } from '../../state/actions/compare';
import { chooseTool } from '../../state/actions/display';
import { downloadFile, setKeyImages } from '../../state/actions/exportFiles';
import { discardTracing, finishTracing } from '../../state/actions/outline';
import { selectedOutline } from '../../state/derived';
import type { Tool } from '../../state/display';
import { addKeyImage } from '../../viewports/snapshots';
import { useApp } from '../appContext';
import { Button, Heading, Note, Prompt } from '../controls';
import { CopyButton, Progress } from '../Progress';
import { ToolButton } from '../ToolButton';
import { CaliperList, OutlineList } from './Lists';
import { EditTools, OtherOutlineTools } from './OutlineTools';
import { ForPlanning } from './Planning';

const PROMPTS: Partial<Record<Tool['name'], string>> = {
  stroke: 'Drag across the lesion, from edge to edge, in any plane.',
  border: 'Where the border is wrong, click where it should be, or drag a second stroke across.',
  click: 'Click inside a dark or bright structure, or in Doppler colour.',
  brush: 'Drag to add to the outline.',
  eraser: 'Drag to take from the outline.',
};

function ToolPrompt(): ReactElement | null {
  const [
    session,
    {
      display: { tool, tracedCount },
    },
  ] = useApp();
  if (tool?.name === 'trace' || tracedCount > 0) {
    return (
      <Prompt text="In one of the three planes, click along the edge, and on the first point to close it. Scroll on a few slices and repeat, from end to end.">
        <div className="fus-row">
          <Button
            disabled={tracedCount < 2}
            onClick={() => finishTracing(session)}
          >{`${t('Finish')} (${tracedCount})`}</Button>
          <Button onClick={() => discardTracing(session)}>Discard</Button>
        </div>
      </Prompt>
    );
  }
  const text = tool && PROMPTS[tool.name];
  if (!text) return null;
  return (
    <Prompt text={text}>
      <p>
        <Button link onClick={() => chooseTool(session, undefined)}>
          Done
        </Button>
      </p>
    </Prompt>
  );
}

function Reporting(): ReactElement {
  const [session, state] = useApp();
  const { keyImages, calipers } = state;
  return (
    <>
      <Heading>For the report</Heading>
      <div className="fus-row fus-wrap">
        {ultrasoundOutlines(state).length + calipers.length > 0 && (
          <CopyButton title="A few lines of text" text={() => reportTextOf(state)}>
            Copy
          </CopyButton>
        )}
        {session.host.site.allowSaving && ultrasoundOutlines(state).length > 0 && (
          <Button
            title="One page to print for the referrer"
            onClick={() => downloadFile(session, 'findings', '')}
          >
            Findings
          </Button>
        )}
        {session.host.site.allowSaving && (
          <Button
            title="The active view, to be saved with the measurements"
            onClick={() => void addKeyImage(session)}
          >
            Add a key image
          </Button>
        )}
      </div>
      {keyImages.map(({ name }, n) => (
        <div key={n} className="fus-row">
          <Note>{`${t('Key image')} ${n + 1}: ${name}`}</Note>
          <Button link onClick={() => setKeyImages(session, keyImages.toSpliced(n, 1))}>
            Delete
          </Button>
        </div>
      ))}
    </>
  );
}

export function MeasureTab(): ReactElement {
  const [session, state] = useApp();
  const selected = selectedOutline(state);
  return (
    <>
      <ToolButton primary name="stroke" title="One stroke across a lesion gives its volume">
        Outline
      </ToolButton>
      {canCompare(state) && (
        <Button
          title="Find the lesions of the last visit in this one"
          onClick={() => compare(session)}
        >
          Compare
        </Button>
      )}
      <ToolPrompt />
      <Progress of="outline" />
      <OutlineList />
      {selected && <EditTools outline={selected} />}
      {selected && <ForPlanning outline={selected} />}
      <OtherOutlineTools />
      <Heading>Measurements</Heading>
      <CaliperList />
      <Reporting />
    </>
  );
}
