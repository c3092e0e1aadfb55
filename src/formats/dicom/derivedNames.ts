import type { Identity } from './identity';

/** Viewers list series by number, and ours belong after what was acquired. */
export const FIRST_SERIES_NUMBER = 1001;

export const VOLUME_DESCRIPTIONS = {
  volume: 'Derived ultrasound volume',
  flow: 'Derived ultrasound, Doppler strength',
  slices: 'Derived ultrasound, as MR slices',
};

/** It leads, since lists of series cut a description short. */
export const markedApproximate = (description = ''): string =>
  `APPROXIMATE ${description.replace(/^APPROXIMATE /, '')}`.trim();

/** By Image Type's third value and the body part, in the standard's terms and in vendors' own. */
export const namesHeart = (...terms: unknown[]): boolean =>
  /CARDI|HEART|TRANSTHORACIC|TRANSESOPHAGEAL/.test(`${terms}`);

/** Of a recording that was converted with no patient given. */
export const UNIDENTIFIED_NAME = 'Unidentified^Recording';

/** Each gets a unique ID, or an archive would file all nameless recordings under one patient. */
export const unidentified = (uid: string, description: string): Identity => ({
  PatientName: UNIDENTIFIED_NAME,
  PatientID: `US-${uid.slice(-12)}`,
  StudyDescription: [...description].slice(0, 64).join(''),
});
