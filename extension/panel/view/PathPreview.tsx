import { useEffect, useRef, type ReactElement } from 'react';
import { compose, invert, rotation } from '../../../src/geometry/affine';
import { transformPlane, uprightPose, type Plane } from '../../../src/sweep/planes';
import type { Sweep } from '../../../src/sweep/sweep';
import { t } from '../../host/translation';
import { drawPath, sceneOf } from './drawPath';

/** Facing the upright sweep's frames. */
const FRONT: Plane = { centreMm: [0, 0, 0], right: [1, 0, 0], down: [0, 0, -1] };
const ORBIT = compose(rotation([0, 0, 1], 55), rotation([1, 0, 0], -25));

interface Props {
  readonly sweeps: readonly Sweep[];
  readonly colours: readonly string[];
}

/** The probe's path and its frames, seen obliquely from above. Skipped frames are red. */
export function PathPreview({ sweeps, colours }: Props): ReactElement {
  const canvas = useRef<HTMLCanvasElement>(null);
  const colourKey = colours.join();
  useEffect(() => {
    const element = canvas.current as HTMLCanvasElement;
    const screen = transformPlane(compose(invert(uprightPose(sweeps)), ORBIT), FRONT);
    // An observer reports once the dialog is open and the canvas has a size.
    const observer = new ResizeObserver(() =>
      drawPath(element, sceneOf(sweeps, colourKey.split(',')), screen),
    );
    observer.observe(element);
    return () => observer.disconnect();
  }, [sweeps, colourKey]);
  return <canvas ref={canvas} className="fus-path" role="img" aria-label={t("The probe's path")} />;
}
