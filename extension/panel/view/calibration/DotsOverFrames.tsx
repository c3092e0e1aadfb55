import { useEffect, useRef, useState, type ReactElement } from 'react';
import type { WireScore } from '../../../../src/calibrate/wires/solve';
import type { UncalibratedRecording } from '../../../../src/recording/poses/attachPoses';
import { t } from '../../../host/translation';
import { Note, Slider } from '../../controls';

/** A dot that lands farther than this from its wire is ringed with dashes, in another colour. */
const FAR_MM = 1;

interface Props {
  readonly recordings: readonly UncalibratedRecording[];
  readonly dots: WireScore['dots'];
}

function paint(canvas: HTMLCanvasElement, pixels: Uint8Array, dots: Props['dots'][number]): void {
  const ctx = canvas.getContext('2d');
  if (!ctx) return;
  const image = ctx.createImageData(canvas.width, canvas.height);
  const words = new Uint32Array(image.data.buffer);
  for (let at = 0; at < words.length; at++) words[at] = 0xff000000 | (pixels[at] * 0x010101);
  ctx.putImageData(image, 0, 0);
  const unit = canvas.width / 360;
  Object.assign(ctx, { lineWidth: unit, font: `${10 * unit}px sans-serif`, textAlign: 'center' });
  for (const { x, y, wire, errorMm } of dots) {
    ctx.fillStyle = ctx.strokeStyle = errorMm > FAR_MM ? '#ffa838' : '#40d0ff';
    ctx.setLineDash(errorMm > FAR_MM ? [2 * unit, 2 * unit] : []);
    ctx.beginPath();
    ctx.arc(x + 0.5, y + 0.5, 8 * unit, 0, 2 * Math.PI);
    ctx.stroke();
    ctx.fillText(wire, x, y - 11 * unit);
  }
}

export function DotsOverFrames({ recordings, dots }: Props): ReactElement {
  const [{ width, height }] = recordings;
  const frames = recordings.flatMap((recording) => recording.frames);
  const [index, setIndex] = useState(() => dots.findIndex((own) => own.length > 0));
  const canvas = useRef<HTMLCanvasElement>(null);
  const [{ pixels }, frameDots] = [frames[index], dots[index]];
  useEffect(
    () => void (canvas.current && paint(canvas.current, pixels, frameDots)),
    [pixels, frameDots],
  );
  const worstMm = Math.max(...frameDots.map(({ errorMm }) => errorMm));
  return (
    <>
      <canvas
        ref={canvas}
        role="img"
        aria-label={t('The frame, with a ring around each wire that was found')}
        style={{ width: '100%', maxHeight: 260, objectFit: 'contain', background: '#000' }}
        {...{ width, height }}
      />
      <Slider label="Frame" value={index} min={0} max={frames.length - 1} onChange={setIndex} />
      <Note>
        {frameDots.length > 0
          ? `${frameDots.length} ${t('dots; the farthest from its wire')}: ${worstMm.toFixed(1)} mm`
          : 'This frame was not used.'}
      </Note>
    </>
  );
}
