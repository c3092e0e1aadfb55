import type { ReactElement } from 'react';
import { transformPoint } from '../../../src/geometry/affine';
import { subtract } from '../../../src/geometry/vector';
import { centreOf } from '../../../src/register/extent';
import { describeRegistration, type Registration } from '../../../src/register/registration';
import { imagesOf, registrationOf } from '../../../src/visit/align';
import { chainOf, fractionOf, hasPatientAxes, treatmentOf } from '../../../src/visit/fraction';
import {
  describeLink,
  describeTargetFit,
  fractionFacts,
  mm,
  NO_COUCH_MOVE,
} from '../../../src/visit/fractionText';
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

/** The shift follows every change of the alignment. Why there is none is said only to who wants one. */
function Figures(): ReactElement | null {
  const [, state] = useApp();
  const [chain, fraction, { link, planLabel, target }] = [
    chainOf(state),
    fractionOf(state),
    treatmentOf(state),
  ];
  const fit = registrationOf(state)?.target;
  if (!chain) return null;
  const shift = typeof fraction === 'object' ? fraction : undefined;
  const facts = {
    Target: fit && describeTargetFit(fit),
    'To the CT': link && link.status !== 'trusted' ? describeLink(link) : undefined,
    Uncertainty: chain.uncertaintyMm === undefined ? undefined : mm(chain.uncertaintyMm),
    ...(shift && fractionFacts(shift, hasPatientAxes(state))),
  };
  return (
    <>
      <FactList facts={facts} />
      {shift?.withinTolerance === false && <Alert>The shift is beyond the tolerance.</Alert>}
      {shift?.couchShiftMm && <Note>{NO_COUCH_MOVE}</Note>}
      {typeof fraction === 'string' && (planLabel ?? target) && (
        <Note>{`${t('No shift.')} ${t(fraction)}`}</Note>
      )}
    </>
  );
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
  const [status, { lastResult }] = [chainOf(state)?.status, state];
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
        {t(registration && status ? describeRegistration(registration, status) : 'Not aligned')}
      </p>
      <Figures />
      {status && !isUntrusted && !(status === 'trusted' && treatmentOf(state).planLabel) && (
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
