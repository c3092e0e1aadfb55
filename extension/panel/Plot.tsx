import type { ReactElement } from 'react';
import { LABEL_SIZE, type Drawing } from '../../src/measure/page/drawing';
import { t } from '../host/translation';

interface Props {
  readonly label: string;
  /** The first names the columns. */
  readonly rows: readonly (readonly string[])[];
  readonly plot: Drawing;
}

/** A table of visits, and their plot under it. */
export function TableAndPlot({ label, rows: [head, ...rows], plot }: Props): ReactElement {
  const { title, size, lines, labels } = plot;
  return (
    <div className="fus-history">
      <table aria-label={t(label)}>
        <thead>
          <tr>
            {head.map((name) => (
              <th key={name}>{t(name)}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((cells, row) => (
            <tr key={row}>
              {cells.map((cell, n) => (
                <td key={n}>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
      <svg role="img" aria-label={t(title)} viewBox={`0 0 ${size.join(' ')}`} fontSize={LABEL_SIZE}>
        {lines.map(({ points, width, colour }, n) => (
          <polyline
            key={n}
            points={points.join(' ')}
            strokeWidth={width}
            style={{ stroke: colour }}
          />
        ))}
        {labels.map(({ text, at: [x, y], anchor, colour }, n) => (
          <text key={n} x={x} y={y} textAnchor={anchor} style={{ fill: colour }}>
            {text}
          </text>
        ))}
      </svg>
    </div>
  );
}
