import type { ReactElement } from 'react';
import { transformPoint } from '../../../src/geometry/affine';
import { subtract } from '../../../src/geometry/vector';
import { describeDisplacement, displacementOf } from '../../../src/register/displacement';
import { centreOf } from '../../../src/register/extent';
import type { Registration } from '../../../src/register/registration';
import { t } from '../../host/translation';
import { align, showResult } from '../../state/actions/align';
import {
  describeAlignment,
  imagesOf,
  registrationOf,
  statusOfAlignment,
} from '../../state/derived';
import type { State } from '../../state/state';
import { useApp } from '../appContext';
import { Alert, Button, Facts, Note } from '../controls';

/** The first reasons are the most basic, and the rest tend to follow from them. */
const MOST_REASONS = 2;

const ADVICE = {
  trusted: 'Check that edges run on from one image into the other.',
  unchecked: 'No check holds for these images as they are now. Press Align.',
  untrusted: 'A check was against this. Do not rely on it.',
};

function factsOf(state: State): Record<string, string | undefined> {
  const [registration, images, { lastResult }] = [registrationOf(state), imagesOf(state), state];
  if (!registration || !images || statusOfAlignment(state) !== 'trusted') return {};
  const uncertaintyMm = registration.check?.uncertaintyMm;
  const start = lastResult?.registration === registration ? lastResult.start : undefined;
  const displacement =
    start && displacementOf(start, registration.usToFixed, centreOf(images.moving));
  const moved = displacement && describeDisplacement(displacement, images.fixed.modality !== 'US');
  return {
    Uncertainty: uncertaintyMm === undefined ? undefined : `${uncertaintyMm.toFixed(1)} mm`,
    Shift: moved?.shift,
    Turn: moved?.turn,
  };
}

const DIRECTIONS = [
  ['right', 'left'],
  ['anterior', 'posterior'],
  ['inferior', 'superior'],
];

/** Where a place lies from the first, along the axis on which they differ most. */
function describePlace(state: State, place: Registration, first: Registration): string {
  const images = imagesOf(state);
  if (place === first || !images || images.fixed.modality === 'US') return '';
  const [to, from] = [place, first].map(({ usToFixed }) =>
    transformPoint(usToFixed, centreOf(images.moving)),
  );
  const offset = subtract(to, from);
  const axis = offset.map(Math.abs).indexOf(Math.max(...offset.map(Math.abs)));
  return `: ${Math.abs(offset[axis]).toFixed(0)} mm ${t(DIRECTIONS[axis][Number(offset[axis] > 0)])}`;
}

/** A result that was not applied, with its reasons and the ways on. */
function Doubts({ result }: { readonly result: NonNullable<State['lastResult']> }): ReactElement {
  const [session, state] = useApp();
  const { registration, alternatives = [], search } = result;
  const places = [registration, ...alternatives];
  const isVisible = (place: Registration): boolean =>
    state.registration?.usToFixed === place.usToFixed;
  return (
    <Alert>
      <strong>
        {t(
          alternatives.length > 0
            ? 'More than one place fits.'
            : places.some(isVisible)
              ? 'Not trusted.'
              : 'Not trusted, so not applied.',
        )}
      </strong>
      {registration.check.reasons.slice(0, MOST_REASONS).map(({ message, whatToTry }) => (
        <p key={message}>
          {t(message)} {t(whatToTry)}
        </p>
      ))}
      {alternatives.length > 0 && (
        <p>{t('Show each, choose the right one, and press Align to check it.')}</p>
      )}
      {places.map((place, n) => (
        <Button key={n} aria-pressed={isVisible(place)} onClick={() => showResult(session, place)}>
          {alternatives.length > 0
            ? `${t('Place')} ${n + 1}${describePlace(state, place, registration)}`
            : 'Show it anyway'}
        </Button>
      ))}
      {search === 'near' && (
        <Button onClick={() => align(session, 'everywhere')}>Search the whole image</Button>
      )}
    </Alert>
  );
}

export function Verdict(): ReactElement {
  const [, state] = useApp();
  const [status, { lastResult }] = [statusOfAlignment(state), state];
  const isDoubted = lastResult && !lastResult.registration.check.trusted;
  const isShared = registrationOf(state)?.method === 'shared' && status === 'trusted';
  return (
    <>
      <p
        className="fus-verdict"
        role="status"
        aria-label={t('Alignment')}
        data-status={status ?? 'none'}
      >
        {t(describeAlignment(state))}
      </p>
      <Facts facts={factsOf(state)} />
      {status && !isDoubted && (
        <Note>
          {isShared
            ? 'The images say that they share their coordinates. Align checks that.'
            : ADVICE[status]}
        </Note>
      )}
      {isDoubted && <Doubts result={lastResult} />}
    </>
  );
}
