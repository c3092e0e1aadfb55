import type { Host } from './host';
import type { Authentication } from './signIn';

/** The claims of OpenID Connect that name a person, the best first. */
const CLAIMS = ['name', 'preferred_username', 'email', 'sub'];

export function signedInName({ services }: Host): string | undefined {
  const authentication: Authentication = services.userAuthenticationService;
  const profile: Record<string, unknown> = authentication.getUser?.()?.profile ?? {};
  return CLAIMS.map((claim) => profile[claim]).find(
    (text): text is string => typeof text === 'string' && text !== '',
  );
}
