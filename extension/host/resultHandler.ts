import { HANDLERS } from '../ids';
import type { DisplaySet, Instance } from './ohif';

/** Segmentation, RT Structure Set, Comprehensive 3D SR and Key Object Selection. */
const SOP_CLASSES = ['66.4', '481.3', '88.34', '88.59'].map(
  (end) => `1.2.840.10008.5.1.4.1.1.${end}`,
);
const SERIES_KEYWORDS = [
  'StudyInstanceUID',
  'SeriesInstanceUID',
  'SeriesNumber',
  'SeriesDescription',
  'SeriesDate',
  'Modality',
];

/** Lists saved results among the study's series, where the host would mark them as unsupported. */
export const resultHandler = {
  name: 'results',
  sopClassUids: SOP_CLASSES,
  getDisplaySetsFromSeries(instances: readonly Instance[]): DisplaySet[] {
    const [instance] = instances;
    const series = Object.fromEntries(
      SERIES_KEYWORDS.map((keyword) => [keyword, instance[keyword]]),
    );
    const displaySetInstanceUID = `${HANDLERS.results}:${instance.SOPInstanceUID}`;
    return [
      {
        ...series,
        displaySetInstanceUID,
        SOPClassHandlerId: HANDLERS.results,
        instance,
        instances,
      },
    ];
  },
};
