import type { ReactElement } from 'react';
import { transformPoint } from '../../../src/geometry/affine';
import { subtract } from '../../../src/geometry/vector';
import { describeDisplacement, displacementOf } from '../../../src/register/displacement';
import { centreOf } from '../../../src/register/extent';
import type { Registration } from '../../../src/register/registration';
import {
  describeAlignment,
  imagesOf,
  registrationOf,
  statusOfAlignment,
} from '../../../src/visit/align';
import { t } from '../../host/translation';
import { align, showResult } from '../../state/actions/align';
import type { State } from '../../state/state';
import { useApp } from '../appContext';
import { Alert, Button, FactList, Note } from '../controls';

/** The first reasons are the most basic, and the rest tend to follow from them. */
const MAX_REASONS = 2;

const AS_RECORDED =
  'The images share their coordinates, but the patient may have moved. Press Align.';

const ADVICE = {
  trusted: 'Check that edges run on from one image into the other.',
  unchecked:
    'The images have not confirmed this position. Press Align, or compare the edges yourself.',
  untrusted: 'This alignment failed a check. Do not rely on it.',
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

/** A candidate's offset from the first, along the axis on which they differ most. */
function describeOffset(state: State, candidate: Registration, first: Registration): string {
  const images = imagesOf(state);
  if (candidate === first || !images || images.fixed.modality === 'US') return '';
  const [to, from] = [candidate, first].map(({ usToFixed }) =>
    transformPoint(usToFixed, centreOf(images.moving)),
  );
  const offset = subtract(to, from);
  const axis = offset.map(Math.abs).indexOf(Math.max(...offset.map(Math.abs)));
  return `: ${Math.abs(offset[axis]).toFixed(0)} mm ${t(DIRECTIONS[axis][Number(offset[axis] > 0)])}`;
}

/** A result that was not applied, with the reasons and what the user can do next. */
function UntrustedResult({
  result,
}: {
  readonly result: NonNullable<State['lastResult']>;
}): ReactElement {
  const [session, state] = useApp();
  const { registration, alternatives = [], search } = result;
  const candidates = [registration, ...alternatives];
  const isVisible = (candidate: Registration): boolean =>
    registrationOf(state)?.usToFixed === candidate.usToFixed;
  return (
    <Alert>
      <strong>
        {t(
          alternatives.length > 0
            ? 'More than one place fits.'
            : candidates.some(isVisible)
              ? 'Not trusted.'
              : 'Not trusted, so not applied.',
        )}
      </strong>
      {registration.check.reasons.slice(0, MAX_REASONS).map(({ message, whatToTry }) => (
        <p key={message}>
          {t(message)} {t(whatToTry)}
        </p>
      ))}
      {alternatives.length > 0 && (
        <p>{t('Show each, choose the right one, and press Align to check it.')}</p>
      )}
      {candidates.map((candidate, n) => (
        <Button
          key={n}
          aria-pressed={isVisible(candidate)}
          onClick={() => showResult(session, candidate)}
        >
          {alternatives.length > 0
            ? `${t('Place')} ${n + 1}${describeOffset(state, candidate, registration)}`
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
  const isUntrusted = lastResult && !lastResult.registration.check.trusted;
  const registration = registrationOf(state);
  const isAsRecorded = registration?.method === 'shared' && status === 'unchecked';
  const [reason] = registration?.check?.reasons ?? [];
  return (
    <>
      <p
        className="fus-verdict"
        role="status"
        aria-label={t('Alignment')}
        data-status={(!isAsRecorded && status) || 'none'}
      >
        {t(describeAlignment(state))}
      </p>
      <FactList facts={factsOf(state)} />
      {status && !isUntrusted && (
        <Note>
          {isAsRecorded
            ? AS_RECORDED
            : [reason && t(reason.message), t(ADVICE[status])].join(' ').trim()}
        </Note>
      )}
      {isUntrusted && <UntrustedResult result={lastResult} />}
    </>
  );
}
