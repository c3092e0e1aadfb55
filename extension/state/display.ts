// How the visit is shown, and what the mouse does. None of it is saved or undone.
import type { Vec3 } from '../../src/geometry/vector';
import type { ClickOptions } from '../../src/segment/click/options';
import type { Plane, PlanePreset } from '../../src/sweep/planes';
import type { Series } from '../host/studySeries';
import type { GreyWindow, Slab } from '../host/viewport';

export const TABS = ['View', 'Align', 'Measure', 'Save'] as const;

/**
 * `ultrasound` shows it alone, and `apart` above the fixed image with independent planes. Once they
 * are aligned, `fused` overlays the two and `beside` shows them in linked planes.
 */
export type Layout = 'ultrasound' | 'apart' | 'fused' | 'beside';

export type FourthView = 'frames' | 'reslice' | 'rendering' | 'none' | Series;

/** A use of the left mouse button in place of the toolbar's tool. */
export type Tool =
  | { readonly name: 'stroke' | 'click' | 'border' | 'brush' | 'eraser' | 'trace' | 'move' }
  | { readonly name: 'place'; readonly touchMm?: Vec3; readonly refusal?: string }
  | { readonly name: 'landmark'; readonly usMm?: Vec3 };

export interface Fusion {
  readonly pattern: 'blend' | 'checkerboard' | 'spyglass';
  /** Of the blend, from 0 to 1. */
  readonly opacity: number;
  readonly colourMap: 'Amber' | 'Green' | 'Blue' | 'Grey';
}

/** The last request to move the cameras. */
export interface Focus {
  /** The image whose planes move. With no `pointMm`, they are fitted to all that they show. */
  readonly image: 'ultrasound' | 'fixed' | 'both';
  readonly pointMm?: Vec3;
  /** One of the planes is turned to have this normal. */
  readonly normal?: Vec3;
  /** Planes that are not on screen yet come up with this direction at the top, if they can. */
  readonly up?: Vec3;
}

export interface Display {
  readonly tab: (typeof TABS)[number];
  readonly layout: Layout;
  readonly fourthView: FourthView;
  /** The viewport that fills the grid, if one does. */
  readonly enlargedId?: string;
  readonly focus: Focus;
  /** False from a change of layout or images until the viewports hold their images and cameras. */
  readonly viewportsReady: boolean;
  /** The graphics card has dropped the viewports' images. */
  readonly graphicsLost: boolean;
  /** Undefined for the window chosen from the data. */
  readonly usWindow?: GreyWindow;
  readonly fixedWindow?: GreyWindow;
  readonly slab?: Slab;
  readonly renderingPreset: 'Soft tissue' | 'Bone';
  readonly showsFlow: boolean;
  /** The sweeps are shown as tracked, for comparison. */
  readonly showsUncorrected: boolean;
  readonly isPlaying: boolean;
  /** Undefined once the user has moved the free plane by hand. */
  readonly reslicePreset?: PlanePreset;
  readonly fusion: Fusion;
  readonly crosshairsMm?: Vec3;
  /** In the fixed image's coordinates. */
  readonly fixedCrosshairsMm?: Vec3;
  /** The recorded frame in the fourth view, counted through all sweeps. */
  readonly frameIndex?: number;
  /** The free plane in the fourth view. */
  readonly reslicePlane?: Plane;
  readonly tool?: Tool;
  /** False where the host's live-wire cannot be adapted. */
  readonly canTrace: boolean;
  readonly tracedCount: number;
  readonly selectedOutlineId?: string;
  readonly brushMm: number;
  readonly clickOptions: ClickOptions;
}

export const INITIAL_DISPLAY: Display = {
  tab: 'View',
  layout: 'ultrasound',
  fourthView: 'frames',
  focus: { image: 'both' },
  viewportsReady: false,
  graphicsLost: false,
  renderingPreset: 'Soft tissue',
  showsFlow: true,
  showsUncorrected: false,
  isPlaying: false,
  reslicePreset: 'along',
  fusion: { pattern: 'blend', opacity: 0.5, colourMap: 'Amber' },
  canTrace: true,
  tracedCount: 0,
  brushMm: 4,
  clickOptions: {},
};
