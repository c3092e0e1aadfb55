import { useCallback, useMemo, useState, type FormEvent, type ReactElement } from 'react';
import { optionRequestOf, type ReadOptions } from '../../../src/formats/values/readOptions';
import { checkCine, type Cine } from '../../../src/recording/cine';
import { checkTravel, type CineMotion } from '../../../src/sweep/cine/motion';
import { t } from '../../host/translation';
import { messageOf } from '../../state/actions/activity';
import { answerCine } from '../../state/actions/cine';
import { dismissRequest } from '../../state/actions/open';
import { useApp } from '../appContext';
import { Alert, Button, Checkbox, Disclosure, Note, NumberField, parseNumber } from '../controls';
import { Slider, ToggleGroup, Warnings } from '../controls';

const KINDS = [
  ['lengthMm', 'Slid'],
  ['angleDeg', 'Fanned'],
] as const;

function FramePicture({
  cine,
  index,
}: {
  readonly cine: Cine;
  readonly index: number;
}): ReactElement {
  const { width, height, frames } = cine.sweep;
  const paint = useCallback(
    (canvas: HTMLCanvasElement | null) => {
      const opaque = Uint32Array.from(frames[index].pixels).map(
        (grey) => 0xff000000 + 0x010101 * grey,
      );
      const image = new ImageData(new Uint8ClampedArray(opaque.buffer), width);
      canvas?.getContext('2d')?.putImageData(image, 0, 0);
    },
    [frames, index, width],
  );
  return (
    <canvas
      ref={paint}
      className="fus-cine-frame"
      role="img"
      aria-label={`${t('Frame')} ${index + 1}`}
      {...{ width, height }}
    />
  );
}

function faultOf(check: () => unknown): unknown {
  try {
    return void check();
  } catch (error) {
    return error;
  }
}

interface Props {
  readonly cine: Cine;
  /** The last answer, if there was one. */
  readonly options?: ReadOptions;
}

/** Asks how the probe of an untracked cine moved. */
export function CineQuestion({ cine, options = {} }: Props): ReactElement {
  const [session, { ultrasound }] = useApp();
  const [last, count] = [options.cine ?? {}, cine.sweep.frames.length];
  const [kind, setKind] = useState<(typeof KINDS)[number][0]>(
    last.angleDeg ? 'angleDeg' : 'lengthMm',
  );
  const [amount, setAmount] = useState(`${last[kind] ?? ''}`);
  const [trim, setTrim] = useState(last.trim ?? ([0, count - 1] as const));
  const [shown, show] = useState(trim[0]);
  const [reverse, setReverse] = useState(last.reverse ?? false);
  const [pixelSize, setPixelSize] = useState(`${options.pixelMm?.[0] ?? ''}`);
  const [accept, setAccept] = useState(options.accept);
  const [refusal, setRefusal] = useState<unknown>();
  const reading = useMemo(() => {
    const mm = parseNumber(pixelSize) ?? 0;
    return { cine: { trim }, accept, pixelMm: mm > 0 ? [mm, mm] : undefined };
  }, [trim, accept, pixelSize]);
  const problem = useMemo(() => faultOf(() => checkCine(cine, reading)), [cine, reading]);
  const request = optionRequestOf(problem);

  function submit(event: FormEvent): void {
    event.preventDefault();
    const motion: CineMotion = { [kind]: parseNumber(amount), trim, reverse };
    const fault = faultOf(() => checkTravel(motion));
    setRefusal(fault);
    if (!fault) answerCine(session, { ...reading, cine: motion });
  }
  const end = (label: string, at: 0 | 1): ReactElement => (
    <Slider
      label={label}
      min={1}
      max={count}
      value={trim[at] + 1}
      onChange={(number) => {
        const frame = number - 1;
        setTrim(at ? [Math.min(trim[0], frame), frame] : [frame, Math.max(trim[1], frame)]);
        show(frame);
      }}
    />
  );
  return (
    <form className="fus-stack" onSubmit={submit}>
      <p>{t('This cine has no tracking. Say how the probe moved, for an approximate volume.')}</p>
      <ToggleGroup<typeof kind> label="The probe" value={kind} choices={KINDS} onChange={setKind} />
      <NumberField
        label={kind === 'lengthMm' ? 'How far' : 'Through'}
        unit={kind === 'lengthMm' ? 'mm' : 'degrees'}
        value={amount}
        onChange={setAmount}
      />
      {!cine.pixelMm && (
        <NumberField label="Pixel size" unit="mm" value={pixelSize} onChange={setPixelSize} />
      )}
      <Button primary type="submit" disabled={Boolean(problem)}>
        Make the volume
      </Button>
      {Boolean(refusal) && <Alert>{messageOf(refusal)}</Alert>}
      <Disclosure title="Trim or reverse">
        {end('First frame', 0)}
        {end('Last frame', 1)}
        <Checkbox label="The probe went the other way" checked={reverse} onChange={setReverse} />
        <FramePicture cine={cine} index={shown} />
        <Note>The length or angle is that between these two frames.</Note>
      </Disclosure>
      {Boolean(problem) && (
        <div className="fus-warning fus-stack" role="alert">
          <p>{t(messageOf(problem))}</p>
          {request?.choices.map(({ label, options: chosen }) => (
            <Button key={label} link onClick={() => setAccept(chosen.accept)}>
              {label}
            </Button>
          ))}
        </div>
      )}
      <Warnings texts={cine.warnings} />
      {ultrasound && (
        <Button link onClick={() => dismissRequest(session)}>
          Cancel
        </Button>
      )}
    </form>
  );
}
