// OHIF keeps an OpenID Connect token for each tab, and signing in again reloads the page. So a tab
// with unsaved work takes a fresh token from another tab in which the same user has signed in.
// This file loads at the viewer's start-up.

interface User {
  readonly access_token: string;
  /** In seconds since 1970. */
  readonly expires_at?: number;
  readonly profile?: { readonly iss?: string; readonly sub?: string };
}

export interface Authentication {
  getAuthorizationHeader(): Record<string, string> | undefined;
  getUser?(): User | null | undefined;
  setUser?(user: User): void;
}

/** Without a token, it asks for one. */
interface Message extends Partial<Pick<User, 'access_token' | 'expires_at'>> {
  readonly subject: string;
}

const CHANNEL = 'ohif-freehand-us sign-in';
/** A tab in the background still handles messages at once. */
const ANSWER_MS = 400;
const POLL_MS = 25;

const subjectOf = (user?: User | null): string | undefined =>
  user?.profile?.sub && `${user.profile.iss} ${user.profile.sub}`;
const sleep = (ms: number): Promise<void> => new Promise((resolve) => setTimeout(resolve, ms));

/** Answers other tabs of this origin and user. The refresh token is never passed on. */
export function shareSignIn(authentication: Authentication): BroadcastChannel {
  const channel = new BroadcastChannel(CHANNEL);
  channel.onmessage = ({ data }: MessageEvent<Message>) => {
    const user = authentication.getUser?.();
    if (!user || data.access_token || !data.subject || data.subject !== subjectOf(user)) return;
    const { access_token, expires_at } = user;
    channel.postMessage({ subject: data.subject, access_token, expires_at } satisfies Message);
  };
  return channel;
}

/** True once the authorization header differs from the one that was refused. */
export async function renewSignIn(
  authentication: Authentication,
  refused?: string,
): Promise<boolean> {
  const isRenewed = (): boolean =>
    authentication.getAuthorizationHeader()?.Authorization !== refused;
  const user = authentication.getUser?.();
  const subject = subjectOf(user);
  if (isRenewed() || !user || !subject) return isRenewed();
  const [channel, answers]: [BroadcastChannel, Message[]] = [new BroadcastChannel(CHANNEL), []];
  channel.onmessage = ({ data }: MessageEvent<Message>) => answers.push(data);
  channel.postMessage({ subject } satisfies Message);
  await sleep(ANSWER_MS);
  channel.close();
  const [{ access_token, expires_at } = {}] = answers
    .filter(
      (each) =>
        each.subject === subject && each.access_token && each.access_token !== user.access_token,
    )
    .sort((a, b) => (b.expires_at ?? 0) - (a.expires_at ?? 0));
  if (!access_token) return isRenewed();
  authentication.setUser?.({ ...user, access_token, expires_at });
  // The host keeps the user in React's state, which changes only at the next render.
  for (let waitedMs = 0; !isRenewed() && waitedMs < 2000; waitedMs += POLL_MS) await sleep(POLL_MS);
  return isRenewed();
}
