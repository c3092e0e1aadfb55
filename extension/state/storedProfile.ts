// A trained profile stays in this browser until it is replaced. It holds no patient data.
import { DEFAULT_PROFILE, parseProfile, profileText } from '../../src/tracking/profile';
import type { TrackerProfile } from '../../src/tracking/profile';

const KEY = 'freehand-us.trackerProfile';

export function storedProfile(): TrackerProfile {
  const text = localStorage.getItem(KEY);
  return text === null ? DEFAULT_PROFILE : parseProfile(text);
}

export function storeProfile(profile: TrackerProfile): void {
  if (profile === DEFAULT_PROFILE) localStorage.removeItem(KEY);
  else localStorage.setItem(KEY, profileText(profile));
}
