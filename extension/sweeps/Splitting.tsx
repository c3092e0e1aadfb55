import { useState, type FormEvent, type ReactElement } from 'react';
import { Folded, NumberField, parseNumber, Select } from '../panel/controls';
import { messageOf } from '../session/activity';
import { useField } from '../session/store';
import { canJoin, joinNext, splitAt } from './arrangement';
import type { Editor } from './editor';

export function Splitting({ editor }: { readonly editor: Editor }): ReactElement {
  const entries = useField(editor.edits, 'entries');
  const [chosen, choose] = useState(0);
  const [frame, setFrame] = useState('');
  const [problem, setProblem] = useState<string>();
  const at = Math.min(chosen, entries.length - 1);

  function split(event: FormEvent): void {
    event.preventDefault();
    try {
      editor.change(splitAt(entries, at, (parseNumber(frame) ?? NaN) - 1));
      setProblem(undefined);
    } catch (error) {
      setProblem(messageOf(error));
    }
  }

  return (
    <Folded title="Split or join">
      <form className="fus-stack" onSubmit={split}>
        <Select
          label="In"
          value={at}
          choices={entries.map((_, n) => [n, `Sweep ${n + 1}`] as const)}
          onChange={choose}
        />
        <NumberField label="Split before" unit="frame" value={frame} onChange={setFrame} />
        <div className="fus-row">
          <button>Split</button>
          <button
            type="button"
            disabled={!canJoin(entries, at)}
            onClick={() => editor.change(joinNext(entries, at))}
          >
            Join with next
          </button>
        </div>
        {problem && (
          <p className="fus-error" role="alert">
            {problem}
          </p>
        )}
      </form>
    </Folded>
  );
}
