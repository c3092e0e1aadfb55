// What each viewport is, and how it is aligned, in its top corners.
import { formatDate } from '../../src/formats/dicom/dateTime';
import { formatMm } from '../../src/geometry/vector';
import { METHOD_NOTES } from '../../src/reconstruct/options';
import { describeRegistration } from '../../src/register/registration';
import { describeAlignment, fixedNameOf, registrationOf } from '../../src/visit/align';
import { involvesApproximate, isApproximate } from '../../src/visit/doubts';
import { chainOf } from '../../src/visit/fraction';
import { hideHostCaptions } from '../host/overlays';
import { t } from '../host/translation';
import type { Viewport } from '../host/viewport';
import { BESIDE_VIEWS, FIXED_VIEWS, ORIENTATIONS, PLANE_COLOURS, PLANE_VIEWS, VIEWS } from '../ids';
import { layoutOf } from '../state/derived';
import { watch } from '../state/session';
import type { State } from '../state/state';
import type { ViewportContext } from './context';
import { strideOf } from './fixedSlices';

const SWEEP_NAMES = ['Across the sweep', 'Along the sweep', 'Parallel to the skin'];
const VOLUME_NAMES = ["The volume's slices", 'Through its columns', 'Through its rows'];
const FOURTH_NAMES: Record<string, string> = {
  [VIEWS.frames]: 'Recorded frames',
  [VIEWS.reslice]: 'Free plane',
  [VIEWS.rendering]: '3D',
};
const OWN_IDS = [...PLANE_VIEWS, ...FIXED_VIEWS, ...BESIDE_VIEWS, ...Object.keys(FOURTH_NAMES)];

function titleOf(id: string, state: State): string {
  const ownNames = state.finished ? VOLUME_NAMES : SWEEP_NAMES;
  if (PLANE_VIEWS.includes(id)) return t(ownNames[PLANE_VIEWS.indexOf(id)]);
  if (FOURTH_NAMES[id]) return t(FOURTH_NAMES[id]);
  const image = FIXED_VIEWS.includes(id) ? fixedNameOf(state) : 'ultrasound';
  const n = Math.max(FIXED_VIEWS.indexOf(id), BESIDE_VIEWS.indexOf(id));
  const plane = state.fixed?.modality === 'US' ? `plane ${n + 1}` : ORIENTATIONS[n];
  const { identity } = (FIXED_VIEWS.includes(id) && state.fixed) || state;
  const date = state.fixed?.modality === 'US' && identity.StudyDate;
  return `${t(image[0].toUpperCase() + image.slice(1))}${date ? ` ${formatDate(date)}` : ''}, ${t(plane)}`;
}

function detailOf(id: string, state: State): string {
  const { ultrasound, fixed, display } = state;
  if (FIXED_VIEWS.includes(id) && fixed)
    return (strideOf(fixed) > 1 ? `1 slice in ${strideOf(fixed)} of ` : '') + fixed.label;
  if (id === VIEWS.frames) {
    const frame = ultrasound?.sweeps.flatMap(({ frames }) => frames)[display.frameIndex ?? -1];
    return frame?.skipReason ? `${t('Not used')}: ${t(frame.skipReason)}` : '';
  }
  const { slab, showsUncorrected, showsFlow } = display;
  const { settings, spacingMm = 0 } = ultrasound?.reconstruction ?? {};
  if (!PLANE_VIEWS.includes(id)) return '';
  return [
    settings && `${t(METHOD_NOTES[settings.method].label)}, ${formatMm(spacingMm)}`,
    slab && `${t(slab.projection)} over ${formatMm(slab.thicknessMm)}`,
    slab &&
      slab.projection !== 'maximum' &&
      ultrasound?.flow &&
      showsFlow &&
      t('strongest Doppler'),
    showsUncorrected
      ? t(isApproximate(state) ? 'as recorded' : 'as tracked')
      : ultrasound?.steadying && t('steadied'),
  ]
    .filter(Boolean)
    .join(', ');
}

/** Where the alignment leads on to a planning CT, it is no better than its weaker link. */
function alignmentOf(state: State): string {
  const [registration, chain] = [registrationOf(state), chainOf(state)];
  return registration && chain
    ? describeRegistration(registration, chain.status)
    : describeAlignment(state);
}

function cautionOf(id: string, state: State): string {
  const isFixedAlone = FIXED_VIEWS.includes(id) && layoutOf(state) !== 'fused';
  if (isFixedAlone ? !state.fixed?.record?.approximate : !involvesApproximate(state)) return '';
  return id === VIEWS.frames
    ? 'APPROXIMATE volume. Lengths in this frame are true'
    : 'APPROXIMATE: the probe was not tracked';
}

/** Also the text of a snapshot. It names no patient. */
export const captionOf = (
  id: string,
  state: State,
): [title: string, detail: string, alignment: string, caution: string] =>
  OWN_IDS.includes(id)
    ? [
        titleOf(id, state),
        detailOf(id, state),
        state.fixed ? t(alignmentOf(state)) : '',
        t(cautionOf(id, state)),
      ]
    : ['', '', '', ''];

function addCaption(context: ViewportContext, { id, element, removed }: Viewport): void {
  const box = Object.assign(document.createElement('div'), { className: 'fus-caption' });
  const lines = ['fus-title', 'fus-detail', 'fus-badge', 'fus-approximate'].map((className) =>
    box.appendChild(Object.assign(document.createElement('span'), { className })),
  );
  lines[0].style.color = PLANE_COLOURS[id] ?? '';
  function update(state: State): void {
    captionOf(id, state).forEach((text, n) => (lines[n].textContent = text));
    lines[2].dataset.status = chainOf(state)?.status ?? 'none';
    box.toggleAttribute('data-tracker-axes', state.fixed?.modality === 'US');
  }
  element.append(box);
  update(context.store.getState());
  const select = (state: State): unknown[] => {
    const { slab, showsUncorrected, frameIndex } = state.display;
    return [
      state.ultrasound,
      state.fixed,
      state.registrations,
      state.treatments,
      layoutOf(state),
      state.display.showsFlow,
      slab,
      showsUncorrected,
      id === VIEWS.frames && frameIndex,
    ];
  };
  watch(context, select, update, removed);
  removed.addEventListener('abort', () => box.remove());
}

export function showCaptions(context: ViewportContext): void {
  hideHostCaptions(context.host, OWN_IDS);
  context.viewports.onCreated(OWN_IDS, (viewport) => addCaption(context, viewport));
}
