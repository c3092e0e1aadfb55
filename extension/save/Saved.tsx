import { useState, type ReactElement } from 'react';
import type { FoundSeries } from '../host/search';
import { FileButton, Folded, Select } from '../panel/controls';
import { Progress } from '../panel/Progress';
import { useField } from '../session/store';
import type { Opener } from './opener';

const NAMES: Partial<Record<string, string>> = {
  SEG: 'Segmentation: ',
  RTSTRUCT: 'Structure set: ',
};

const labelOf = ({ modality, description, seriesNumber }: FoundSeries): string =>
  `${NAMES[modality] ?? ''}${description}${seriesNumber ? ` (${seriesNumber})` : ''}`;

export function Saved({ opener }: { readonly opener: Opener }): ReactElement {
  const saved = useField(opener.state, 'saved');
  const hasFailed = useField(opener.searching.state, 'status').is === 'failed';
  const [pickedUid, pick] = useState<string>();
  const newestFirst = saved.toSorted((a, b) => (b.seriesNumber ?? 0) - (a.seriesNumber ?? 0));
  // A segmentation brings its volume along.
  const chosen =
    saved.find(({ seriesUid }) => seriesUid === pickedUid) ??
    newestFirst.find(({ modality }) => modality === 'SEG') ??
    newestFirst[0];
  return (
    <>
      {chosen && (
        <>
          <Select
            label="Saved"
            value={chosen.seriesUid}
            choices={newestFirst.map((each) => [each.seriesUid, labelOf(each)] as const)}
            onChange={pick}
          />
          <button onClick={() => opener.open(chosen)}>Reopen it</button>
        </>
      )}
      {hasFailed && <Progress of={opener.searching} />}
      <Progress of={opener.opening} />
      <Folded title="Downloaded results">
        <FileButton
          title="A saved volume, segmentation or structure set, as DICOM"
          multiple
          onFile={(...files) => opener.openFiles(files)}
        >
          Reopen a file…
        </FileButton>
      </Folded>
    </>
  );
}
