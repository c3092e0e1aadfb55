import { useEffect, useRef, useState, type ReactElement } from 'react';
import type { Recording } from '../../../../src/recording/readRecordings';
import { withMask } from '../../../../src/recording/finishRecording';
import { previewMask } from '../../../../src/sweep/mask';
import type { Sweep } from '../../../../src/sweep/sweep';
import { Alert, Button, Disclosure, Note, NumberField, Select } from '../../controls';
import { draftOf, FAN_FIELDS, RECTANGLE_FIELDS, shapeOf, toTexts, valuesOf } from './draft';
import type { Draft, Field } from './draft';
import { MaskHandles } from './MaskHandles';

/** Maps each edited recording to the one that was read. */
const originals = new WeakMap<Recording, Recording>();

const SHAPES = [
  [false, 'Rectangle'],
  [true, 'Fan within a rectangle'],
] as const;

function MaskPreview({ sweep }: { readonly sweep: Sweep }): ReactElement {
  const { width, height } = sweep;
  const canvas = useRef<HTMLCanvasElement>(null);
  useEffect(() => {
    const opaque = Uint32Array.from(previewMask(sweep), (grey) => 0xff000000 + 0x010101 * grey);
    const image = new ImageData(new Uint8ClampedArray(opaque.buffer), sweep.width);
    canvas.current?.getContext('2d')?.putImageData(image, 0, 0);
  }, [sweep]);
  return (
    <canvas
      ref={canvas}
      width={width}
      height={height}
      role="img"
      aria-label="The frames, hatched where they are left out"
    />
  );
}

interface Props {
  readonly recording: Recording;
  readonly onChange: (recording: Recording) => void;
}

export function MaskEditor({ recording, onChange }: Props): ReactElement {
  const { sweep, maskShape } = recording;
  const original = originals.get(recording) ?? recording;
  const [edited, setEdited] = useState<Draft>();
  const [problem, setProblem] = useState<string>();
  const draft = edited ?? draftOf(sweep, maskShape);
  const values = valuesOf(draft);
  const edit = (changes: Partial<Draft>): void => setEdited({ ...draft, ...changes });

  function use(changed: Recording): void {
    const keepsAny = changed.sweep.mask.includes(1);
    setProblem(keepsAny ? undefined : 'This mask keeps no pixel. Widen it.');
    if (!keepsAny) return;
    originals.set(changed, original);
    setEdited(undefined);
    if (changed !== recording) onChange(changed);
  }
  function apply(): void {
    if (!values) return setProblem('Give a number in each field.');
    use(withMask(original, { ...shapeOf(values, draft.hasFan), cutOuts: maskShape?.cutOuts }));
  }
  function find(): void {
    const found = original.maskSource === 'found' ? original : withMask(original, 'auto');
    if (found.maskSource === 'found') use(found);
    else setProblem('The frames show no clear fan or rectangle. Drag the handles instead.');
  }

  const fields = Object.entries({ ...RECTANGLE_FIELDS, ...(draft.hasFan && FAN_FIELDS) });
  return (
    <>
      <div className="fus-mask">
        <MaskPreview sweep={sweep} />
        {values && (
          <MaskHandles
            sweep={sweep}
            values={values}
            hasFan={draft.hasFan}
            onDrag={(to) => edit(toTexts(to))}
          />
        )}
      </div>
      <Note>Hatched pixels are left out. Drag the dots to correct that.</Note>
      <Select
        label="Shape"
        value={draft.hasFan}
        choices={SHAPES}
        onChange={(hasFan) => edit({ hasFan })}
      />
      <Disclosure title="Numbers">
        {(fields as [Field, string][]).map(([field, label]) => (
          <NumberField
            key={field}
            label={label}
            unit={label.endsWith('angle') ? 'degrees' : 'pixels'}
            value={draft[field]}
            onChange={(text) => edit({ [field]: text })}
          />
        ))}
      </Disclosure>
      <Button primary disabled={!edited} onClick={apply}>
        Apply the mask
      </Button>
      <div className="fus-row">
        <Button title="Find the fan and the text in the frames" onClick={find}>
          Find
        </Button>
        <Button onClick={() => use(withMask(original, {}))}>Keep all</Button>
        <Button
          title="Back to the mask that the recording was opened with"
          disabled={!edited && recording === original}
          onClick={() => use(original)}
        >
          As opened
        </Button>
      </div>
      {problem && <Alert>{problem}</Alert>}
    </>
  );
}
