import { quantile } from '../common/statistics';
import { histogram, residualMap } from './charts';
import { describeVerdict, type TrackerCheck } from './checkTracker';
import { describeProfile } from './profile';

const STYLE = `body{font:15px/1.45 system-ui,sans-serif;margin:2em auto;max-width:60em;padding:0 1em;color:#222}
.verdict{border-left:5px solid #2e8b57;background:#eef7f1;padding:.6em 1em;font-weight:600}
.interference{border-color:#c0392b;background:#fbeeec}.warning{background:#fff6d9;padding:.4em 1em}
section{break-inside:avoid}h2{font-size:1.1em;margin-bottom:0;overflow-wrap:anywhere}
.charts{display:grid;grid-template-columns:repeat(3,1fr);gap:1.5em}figure{margin:0}
figcaption,footer{color:#555;font-size:13px}footer{margin-top:2em}svg text{font-size:11px;fill:#444}`;

const escapeHtml = (text: string): string =>
  text.replace(/[&<>"']/g, (mark) => `&#${mark.charCodeAt(0)};`);
const figure = (svg: string, caption: string): string =>
  `<figure>${svg}<figcaption>${caption}</figcaption></figure>`;

/** Covers nearly all values, so that one outlier does not flatten the chart. */
const axisLimitOf = (values: readonly number[]): number =>
  Number(Math.max(0.01, 1.2 * quantile(values.map(Math.abs), 0.995)).toPrecision(2));

/** One page that loads nothing else. All planes share the scales of their charts. */
export function trackerReport(check: TrackerCheck): string {
  const all = check.planes.flatMap(({ samples }) => samples);
  const reachMm = axisLimitOf(all.map(({ residualMm }) => residualMm));
  const reachDeg = axisLimitOf(all.flatMap(({ tiltDeg }) => tiltDeg));
  const sections = check.planes.map(({ name, samples, positionMm2, angleDeg2, bendMm, score }) => {
    const residualsMm = samples.map(({ residualMm }) => residualMm);
    const tiltsDeg = samples.flatMap(({ tiltDeg }) => tiltDeg);
    const deviation = (meanSquare: number): string => Math.sqrt(meanSquare / 3).toFixed(2);
    return `<section><h2>${escapeHtml(name)}</h2>
<p>${samples.length} poses. Score ${score.toFixed(2)}, where over 1 means interference.</p><div class="charts">
${figure(histogram(residualsMm, reachMm, 'mm'), `Distance from the plane: ${deviation(positionMm2)} mm RMS.`)}
${figure(histogram(tiltsDeg, reachDeg, 'degrees'), `Tilt about each axis in the plane: ${deviation(angleDeg2)} degrees RMS.`)}
${figure(residualMap(samples, reachMm), `Distance over the plane, from -${reachMm} mm (blue) to +${reachMm} mm (red); grey was not visited. Smooth bend: ${bendMm.toFixed(2)} mm RMS.`)}
</div></section>`;
  });
  return `<!doctype html>
<html lang="en"><head><meta charset="utf-8"><title>Tracker check</title>
<meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<style>${STYLE}</style></head><body><h1>Tracker check</h1>
<p class="verdict${check.interference ? ' interference' : ''}">${describeVerdict(check)}</p>
<p>Over three axes, the position error is <b>${check.positionRmsMm.toFixed(2)} mm</b> RMS and the angle error
<b>${check.angleRmsDeg.toFixed(2)} degrees</b> RMS. ${describeProfile(check.profile)}</p>
${check.warnings.map((warning) => `<p class="warning">${escapeHtml(warning)}</p>`).join('\n')}
${sections.join('\n')}
<footer>The test sees noise and bending. It cannot see an error that keeps planes flat, such as a wrong scale or a
constant offset. Made by ohif-freehand-us, which is not a certified medical device.</footer></body></html>
`;
}
