import { dot, lerp, scale, subtract, type Vec3 } from '../../../src/geometry/vector';
import { placedFrames, type PlacedFrame } from '../../../src/sweep/footprint';
import { faceMm, fitPlane, sweptCornersMm, type Plane } from '../../../src/sweep/planes';
import type { Sweep } from '../../../src/sweep/sweep';

const SKIPPED_COLOUR = '#ff7b72';
const FAINT_ALPHA_HEX = '50';
/** More outlines than this merge into a block. */
const MAX_OUTLINES = 24;

interface Track {
  /** As #rrggbb. */
  readonly colour: string;
  /** Runs of the middle of the probe's face, broken where frames were skipped. */
  readonly runs: Vec3[][];
  readonly outlines: (readonly Vec3[])[];
  /** Skipped frames have no pose; these are spread between their tracked neighbours. */
  readonly skipped: Vec3[];
}

interface Scene {
  readonly tracks: readonly Track[];
  readonly cornersMm: readonly Vec3[];
}

function trackOf(sweep: Sweep, colour: string, maxOutlines: number): Track {
  const frames = placedFrames(sweep);
  const runs: Vec3[][] = [];
  const skipped: Vec3[] = [];
  for (const [at, frame] of frames.entries()) {
    const before: PlacedFrame | undefined = frames[at - 1];
    const missed = frame.index - (before?.index ?? -1) - 1;
    for (let n = 1; n <= missed; n++) {
      skipped.push(lerp(faceMm(before ?? frame), faceMm(frame), n / (missed + 1)));
    }
    if (!before || missed > 0) runs.push([]);
    runs[runs.length - 1].push(faceMm(frame));
  }
  const last = frames[frames.length - 1];
  if (last.index < sweep.frames.length - 1) skipped.push(faceMm(last));
  const every = Math.ceil(frames.length / maxOutlines);
  const outlined = frames.filter((frame, at) => at % every === 0 || frame === last);
  return { colour, runs, skipped, outlines: outlined.map((frame) => frame.cornersMm) };
}

export function sceneOf(sweeps: readonly Sweep[], colours: readonly string[]): Scene {
  const tracks = sweeps.map((sweep, at) =>
    trackOf(sweep, colours[at], MAX_OUTLINES / sweeps.length),
  );
  return { tracks, cornersMm: sweptCornersMm(sweeps) };
}

/** Draws the scene in parallel projection onto `screen`, fitted to the canvas. */
export function drawPath(canvas: HTMLCanvasElement, scene: Scene, screen: Plane): void {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight];
  [canvas.width, canvas.height] = [width * devicePixelRatio, height * devicePixelRatio];
  const ctx = canvas.getContext('2d') as CanvasRenderingContext2D;
  const fit = fitPlane(screen, scene.cornersMm);
  const pixelsPerMm = 0.86 * Math.min(width / fit.widthMm, height / fit.heightMm);
  const project = (point: Vec3): [number, number] => {
    const offset = scale(subtract(point, fit.plane.centreMm), pixelsPerMm);
    return [width / 2 + dot(offset, screen.right), height / 2 + dot(offset, screen.down)];
  };
  const stroke = (points: readonly Vec3[], colour: string, lineWidth: number): void => {
    Object.assign(ctx, { strokeStyle: colour, lineWidth, lineCap: 'round', lineJoin: 'round' });
    ctx.beginPath();
    for (const point of points) ctx.lineTo(...project(point));
    ctx.stroke();
  };
  const closed = (points: readonly Vec3[]): Vec3[] => [...points, points[0]];

  ctx.scale(devicePixelRatio, devicePixelRatio);
  for (const { outlines, colour } of scene.tracks) {
    for (const outline of outlines) stroke(closed(outline), colour + FAINT_ALPHA_HEX, 1);
  }
  for (const { runs, colour } of scene.tracks) for (const run of runs) stroke(run, colour, 2);
  ctx.fillStyle = SKIPPED_COLOUR;
  for (const point of scene.tracks.flatMap((track) => track.skipped)) {
    ctx.beginPath();
    ctx.arc(...project(point), 2.5, 0, 2 * Math.PI);
    ctx.fill();
  }
}
