import { encode } from 'fast-png';
import { escapeHtml } from '../../common/escapeHtml';
import { joinBytes } from '../../formats/common/bytes';
import { writePng } from '../../formats/pictures/writePng';
import type { PageSection } from './content';
import { LABEL_SIZE, type Drawing } from './drawing';

const STYLE = `
@page { size: auto; margin: 12mm }
body { font: 9.5pt/1.3 system-ui, sans-serif; color: #000; background: #fff; max-width: 186mm; margin: auto; overflow-wrap: anywhere }
h1 { font-size: 15pt; margin: 2mm 0 } h2 { font-size: 11pt; margin: 2mm 0 1mm; padding-top: 1mm; border-top: 0.5pt solid }
section { break-inside: avoid } p { margin: 0.5mm 0; white-space: pre-wrap } .doubt { color: #a00000; font-weight: bold }
.row { display: flex; gap: 1.5mm; margin-top: 1mm; align-items: start } .row > svg { width: 36mm; flex: none } .wide > svg { flex: 1 }
.history { flex: 1; font-size: 8pt } .history svg { width: 56mm } table { width: 100%; border-spacing: 0 } th { text-align: left; vertical-align: bottom } td { white-space: nowrap; padding-right: 2mm }`;

function pngOf({ greys, colours }: Drawing): string | undefined {
  const png = colours
    ? encode({ ...colours, data: colours.rgba })
    : greys && joinBytes(writePng(greys));
  return png && btoa(Array.from(png, (byte) => String.fromCharCode(byte)).join(''));
}

function svgOf(drawing: Drawing): string {
  const [
    {
      title,
      size: [width, height],
      lines,
      labels,
    },
    png,
  ] = [drawing, pngOf(drawing)];
  const parts = [
    png && `<image width="${width}" height="${height}" href="data:image/png;base64,${png}"/>`,
    ...lines.map(({ points, width: lineWidth, colour = 'currentColor' }) => {
      const places = points.flat().map((value) => value.toFixed(2));
      return `<polyline points="${places.join(' ')}" fill="none" stroke="${colour}" stroke-width="${lineWidth}"/>`;
    }),
    ...labels.map(
      ({ text, at: [x, y], anchor, colour = 'currentColor' }) =>
        `<text x="${x}" y="${y}" text-anchor="${anchor}" fill="${colour}"${png ? ' stroke="#000" stroke-width="2"' : ''}>${escapeHtml(text)}</text>`,
    ),
  ];
  return `<svg role="img" aria-label="${escapeHtml(title)}" viewBox="0 0 ${width} ${height}" font-size="${LABEL_SIZE}" stroke-linecap="round" paint-order="stroke">${parts.join('')}</svg>`;
}

const each = (tag: string, texts: readonly string[], attributes = ''): string =>
  texts.map((text) => `<${tag}${attributes}>${escapeHtml(text)}</${tag}>`).join('');

function sectionOf(
  { title, lines, doubts, pictures, isWide, history }: PageSection,
  n: number,
): string {
  const rows = history?.rows.map((row, at) => `<tr>${each(at ? 'td' : 'th', row)}</tr>`).join('');
  const past = history && `<div class="history"><table>${rows}</table>${svgOf(history.plot)}</div>`;
  return [
    `<section>${each(n ? 'h2' : 'h1', [title])}`,
    each('p', lines),
    each('p', doubts, ' class="doubt"'),
    pictures &&
      `<div class="row${isWide ? ' wide' : ''}">${pictures.map(svgOf).join('')}${past ?? ''}</div>`,
    '</section>',
  ].join('');
}

/** For printing. It has no script, and nothing to fetch. */
export const pageHtml = (sections: readonly PageSection[]): string => `<!doctype html>
<html lang="en"><head><meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<title>${escapeHtml(sections[0].title)}</title><style>${STYLE}</style></head><body>
${sections.map(sectionOf).join('\n')}
</body></html>
`;
