import type { Hotkey } from '../extension/host/hotkeys';
import type { ToolbarButton } from '../extension/host/tools';

export const TOOLBAR: readonly ToolbarButton[] = [
  {
    tool: 'Crosshairs',
    label: 'Crosshairs',
    tooltip: 'Move and turn the planes',
    icon: 'tool-crosshair',
  },
  {
    tool: 'WindowLevel',
    label: 'Window level',
    tooltip: 'Change brightness and contrast',
    icon: 'tool-window-level',
  },
  { tool: 'Zoom', label: 'Zoom', tooltip: 'Also on the right mouse button', icon: 'tool-zoom' },
  { tool: 'Pan', label: 'Pan', tooltip: 'Also on the middle mouse button', icon: 'tool-move' },
  { tool: 'Length', label: 'Length', tooltip: 'Measure a distance', icon: 'tool-length' },
  {
    tool: 'Bidirectional',
    label: 'Bidirectional',
    tooltip: 'Measure a long and a short axis',
    icon: 'tool-bidirectional',
  },
  { tool: 'Angle', label: 'Angle', tooltip: 'Measure an angle', icon: 'tool-angle' },
  { tool: 'ArrowAnnotate', label: 'Arrow', tooltip: 'Point and name', icon: 'tool-annotate' },
  { tool: 'EllipticalROI', label: 'Ellipse', tooltip: 'Measure an area', icon: 'tool-ellipse' },
  { action: 'cine', label: 'Cine', tooltip: 'Play the recorded frames', icon: 'tool-cine' },
  {
    action: 'snapshot',
    label: 'Snapshot',
    tooltip: 'Download the active view as a picture',
    icon: 'tool-capture',
  },
  {
    action: 'resetViews',
    label: 'Reset views',
    tooltip: 'Undo zoom, pan, turns and window level',
    icon: 'tool-reset',
  },
];

export const HOTKEYS: readonly Hotkey[] = [
  { keys: '1', action: 'viewTab', label: 'View tab' },
  { keys: '2', action: 'alignTab', label: 'Align tab' },
  { keys: '3', action: 'measureTab', label: 'Measure tab' },
  { keys: '4', action: 'saveTab', label: 'Save tab' },
  { keys: 'o', action: 'outline', label: 'Outline' },
  { keys: 'ctrl+s', action: 'save', label: 'Save' },
  { keys: 'c', action: 'cine', label: 'Cine' },
  { keys: 'space', action: 'resetViews', label: 'Reset views' },
  { keys: 'x', tool: 'Crosshairs', label: 'Crosshairs' },
  { keys: 'w', tool: 'WindowLevel', label: 'Window level' },
  { keys: 'm', tool: 'Length', label: 'Length' },
];
