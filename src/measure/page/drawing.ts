// Pictures and plots as plain values, which the panel and the page turn into SVG, and a canvas paints.
import type { KeyImage } from '../../formats/values/report';
import type { Volume } from '../../geometry/grid';

export type Point = readonly [x: number, y: number];

export interface Drawing {
  /** What it shows, in words. */
  readonly title: string;
  readonly size: Point;
  /** One voxel thick. It fills the drawing. */
  readonly greys?: Volume;
  /** In place of greys. */
  readonly colours?: Omit<KeyImage, 'name'>;
  /** With no colour, a line or label takes that of the text around the drawing. */
  readonly lines: readonly {
    readonly points: readonly Point[];
    readonly width: number;
    readonly colour?: string;
  }[];
  readonly labels: readonly {
    readonly text: string;
    readonly at: Point;
    readonly anchor: 'start' | 'end';
    readonly colour?: string;
  }[];
}

/** In the drawing's units. */
export const LABEL_SIZE = 11;
