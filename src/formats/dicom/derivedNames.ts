/** Viewers list series by number, and ours belong after what was acquired. */
export const FIRST_SERIES_NUMBER = 1001;

export const VOLUME_DESCRIPTIONS = {
  volume: 'Derived ultrasound volume',
  flow: 'Derived ultrasound, Doppler strength',
  slices: 'Derived ultrasound, as MR slices',
};
