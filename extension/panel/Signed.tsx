import type { ReactElement } from 'react';
import { describeSigned, signatureOf, type Subject } from '../../src/visit/signatures';
import { t } from '../host/translation';
import { signedInName } from '../host/user';
import { approve, typeName } from '../state/actions/treatment';
import { useApp } from './appContext';
import { Button, FactList } from './controls';

const MAX_NAME_LENGTH = 64;

/** Who made and who approved an alignment or an outline. */
export function Signed({ subject }: { readonly subject: Subject }): ReactElement {
  const [session, state] = useApp();
  const { made, approved } = signatureOf(state, subject);
  const isSignedIn = signedInName(session.host) !== undefined;
  return (
    <>
      {!approved && (
        <form
          className="fus-row"
          onSubmit={(event) => {
            event.preventDefault();
            if (!isSignedIn)
              typeName(session, String(new FormData(event.currentTarget).get('name')).trim());
            approve(session, subject);
          }}
        >
          {!isSignedIn && (
            <input
              name="name"
              aria-label={t('Your name')}
              placeholder={t('Your name')}
              defaultValue={state.typedName}
              maxLength={MAX_NAME_LENGTH}
              autoComplete="off"
              onBlur={({ target }) => target.value.trim() && typeName(session, target.value.trim())}
            />
          )}
          <Button type="submit" className="fus-narrow">
            Approve
          </Button>
        </form>
      )}
      {/* Below the button, which must not move when a name is typed. */}
      <FactList
        facts={{
          Made: made?.by ? describeSigned(made) : undefined,
          Approved: describeSigned(approved),
        }}
      />
    </>
  );
}
