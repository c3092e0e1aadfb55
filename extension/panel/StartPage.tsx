import { useCallback, type ReactElement } from 'react';
import type { Volume } from '../../src/geometry/grid';
import { t } from '../host/translation';
import { changeDisplay } from '../state/actions/display';
import { recordingsIn } from '../state/choices';
import { windowOfData } from '../state/derived';
import { blend, GREY_ONLY } from '../viewports/blend';
import { useApp } from './appContext';
import { Button, Note } from './controls';
import { Progress } from './Progress';
import { AddFiles, OpenFiles } from './view/OpenFiles';

function GraphicsLost(): ReactElement {
  const [session] = useApp();
  return (
    <div className="fus fus-status fus-stack" role="alert">
      <h2>{t('The graphics card dropped the images')}</h2>
      <Note>
        Your work is kept. If it happens again, close other tabs or use a coarser spacing.
      </Note>
      <Button primary onClick={() => changeDisplay(session, { graphicsLost: false })}>
        Restore the views
      </Button>
    </div>
  );
}

function FirstPlane({ plane }: { readonly plane: Volume }): ReactElement {
  const [width, height] = plane.grid.size;
  const paint = useCallback(
    (canvas: HTMLCanvasElement | null) => {
      const window = windowOfData(plane);
      const grey = { ...GREY_ONLY, usWindow: window, fixedWindow: window, spyglass: [] };
      canvas
        ?.getContext('2d')
        ?.putImageData(blend({ width, height, us: plane.voxels }, grey), 0, 0);
    },
    [plane, width, height],
  );
  return (
    <canvas
      ref={paint}
      className="fus-first-plane"
      role="img"
      aria-label={t('The first plane')}
      {...{ width, height }}
    />
  );
}

/** Shown in place of the three planes while there is no volume. */
export function StartPage(): ReactElement {
  const [, { display, activities, study, isReady, firstPlane, ultrasound, requested, series }] =
    useApp();
  const names = ['open', 'reconstruct', 'restore'] as const;
  const isBusy =
    !isReady ||
    ultrasound !== undefined ||
    names.some((name) => activities[name]?.is === 'running');
  const hasStopped = names.some((name) => activities[name]);
  if (display.graphicsLost) return <GraphicsLost />;
  const cine = requested?.cine;
  const idle =
    study && recordingsIn(series).length === 0
      ? 'This study has no tracked sweep, and no cine to stack'
      : 'Freehand 3D Ultrasound';
  const title = cine ? 'How did the probe move?' : hasStopped ? 'No volume to show' : idle;
  return (
    // Otherwise the host would use the first press only to activate this pane.
    <div className="fus-start" onPointerDown={(event) => event.stopPropagation()}>
      <div className="fus fus-status fus-stack">
        {firstPlane && !(hasStopped && !isBusy) && <FirstPlane plane={firstPlane} />}
        {!isBusy && <h2>{t(title)}</h2>}
        {!isBusy && cine && (
          <Note>Answer in the panel. If a tracker recorded the probe, add its poses instead.</Note>
        )}
        {names.map((name) => (
          <Progress key={name} of={name} />
        ))}
        {!isBusy && <AddFiles />}
        {!isBusy && !(cine && study) && (
          <div className="fus-drop fus-stack">
            <p>{t('Drop a recording or its folder here.')}</p>
            <Note>
              Tracked DICOM; a PLUS or Slicer sequence with its calibration; images or a video with
              a table of poses; a plain cine; or an ultrasound volume. The files stay on this
              computer.
            </Note>
            <OpenFiles primary={!cine} />
          </div>
        )}
      </div>
    </div>
  );
}
