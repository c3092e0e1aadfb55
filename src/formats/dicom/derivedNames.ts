/** Viewers list series by number, and ours belong after what was acquired. */
export const FIRST_SERIES_NUMBER = 1001;

export const VOLUME_DESCRIPTIONS = {
  volume: 'Derived ultrasound volume',
  slices: 'Derived ultrasound, as MR slices',
};

/** A search of the PACS tells little more of a series than its description. */
export const describesSavedVolume = (description: string): boolean =>
  Object.values(VOLUME_DESCRIPTIONS).some((own) => description.endsWith(own));
