import { HANDLERS } from '../ids';
import type { DisplaySet, Instance } from './ohif';

/** Segmentation and RT Structure Set. */
const SOP_CLASSES = ['1.2.840.10008.5.1.4.1.1.66.4', '1.2.840.10008.5.1.4.1.1.481.3'];
const SERIES_KEYWORDS = [
  'StudyInstanceUID',
  'SeriesInstanceUID',
  'SeriesNumber',
  'SeriesDescription',
  'SeriesDate',
  'Modality',
];

/** Lists saved structures among the study's series, where the host would mark them as unsupported. */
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
