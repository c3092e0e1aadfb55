import { useState, type ReactElement } from 'react';
import type { Recording } from '../../src/formats/recording';
import { pixelSizeMm } from '../../src/sweep/footprint';
import { MASK_SOURCES } from '../../src/sweep/mask';
import { Facts, Select } from '../panel/controls';
import { formatMm } from '../panel/format';
import type { Session } from '../session/session';
import { useField } from '../session/store';
import { MaskEditor } from './mask/MaskEditor';

function factsOf({ sweep, transformChain, maskSource }: Recording): Record<string, string> {
  return {
    Poses: transformChain.join(' → '),
    Pixels: `${sweep.width} × ${sweep.height}, of ${pixelSizeMm(sweep).map(formatMm).join(' × ')}`,
    Mask: MASK_SOURCES[maskSource],
  };
}

/** What a recording was taken to be. The mask is drawn only once this is unfolded. */
export function Details({ session: { state } }: { readonly session: Session }): ReactElement {
  const [recordings, openings] = [useField(state, 'recordings'), useField(state, 'openings')];
  const [isOpen, setOpen] = useState(false);
  const [chosen, choose] = useState(0);
  const at = Math.min(chosen, recordings.length - 1);
  const replace = (recording: Recording): void =>
    state.set({ recordings: recordings.with(at, recording) });
  return (
    <details className="fus-folded" onToggle={({ currentTarget }) => setOpen(currentTarget.open)}>
      <summary>Poses and mask</summary>
      {isOpen && (
        <div className="fus-stack">
          {recordings.length > 1 && (
            <Select
              label="Of"
              value={at}
              choices={recordings.map(({ name }, n) => [n, name] as const)}
              onChange={choose}
            />
          )}
          <Facts facts={factsOf(recordings[at])} />
          <MaskEditor key={`${openings} ${at}`} recording={recordings[at]} onChange={replace} />
        </div>
      )}
    </details>
  );
}
