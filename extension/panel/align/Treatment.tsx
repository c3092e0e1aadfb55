// The plan, the room and the target of a fraction. They appear only where the patient has them.
import { useState, type FormEvent, type ReactElement } from 'react';
import { targetChoicesOf, treatmentOf } from '../../../src/visit/fraction';
import { download } from '../../host/download';
import type { FoundSeries } from '../../host/search';
import { t } from '../../host/translation';
import {
  calibrateRoom,
  chooseRoom,
  chooseTarget,
  forgetRoom,
  openPlan,
  openRoom,
  planChoicesOf,
} from '../../state/actions/treatment';
import { fileOfRoom, storedRooms } from '../../state/storedRooms';
import { useApp } from '../appContext';
import { Button, FileButton, Note, Select } from '../controls';
import { DialogButton } from '../Dialog';
import { Progress } from '../Progress';
import { Course } from './Course';

function Rooms(): ReactElement {
  const [session, state] = useApp();
  const [name, setName] = useState('');
  const { room } = treatmentOf(state);
  function calibrate(event: FormEvent): void {
    event.preventDefault();
    calibrateRoom(session, name.trim());
  }
  return (
    <>
      <Note>
        A room calibration says where the tracker is in the treatment room. To make one, set a
        phantom up exactly as planned, scan it, and align that scan by landmarks or with Align.
      </Note>
      <form className="fus-row" onSubmit={calibrate}>
        <input
          aria-label={t('Name of the room')}
          placeholder={t('Name of the room')}
          value={name}
          onChange={({ target }) => setName(target.value)}
        />
        <Button type="submit" disabled={!name.trim()}>
          Make it from this scan
        </Button>
      </form>
      <FileButton onFiles={([file]) => openRoom(session, file)}>
        Open a room calibration…
      </FileButton>
      <Progress of="plan" />
      {room && (
        <div className="fus-row">
          <Note>{`${t('In use')}: ${room.name}`}</Note>
          <Button link onClick={() => download(new Blob([fileOfRoom(room)]), `${room.name}.txt`)}>
            Download
          </Button>
          <Button link onClick={() => void forgetRoom(session, room)}>
            Delete
          </Button>
        </div>
      )}
    </>
  );
}

function RoomChoice(): ReactElement | null {
  const [session, state] = useApp();
  const { room } = treatmentOf(state);
  const others = storedRooms().filter((each) => JSON.stringify(each) !== JSON.stringify(room));
  const rooms = room ? [room, ...others] : others;
  if (rooms.length === 0) return null;
  return (
    <Select
      label="Room"
      value={room}
      choices={[[undefined, 'None'] as const, ...rooms.map((each) => [each, each.name] as const)]}
      onChange={(chosen) => chooseRoom(session, chosen)}
    />
  );
}

export function Treatment(): ReactElement {
  const [session, state] = useApp();
  const { planLabel, target } = treatmentOf(state);
  const plans = planChoicesOf(state).map((series) => [series, series.description] as const);
  const names = [
    ...new Set([
      ...targetChoicesOf(state).map(({ name }) => name),
      ...(target ? [target.name] : []),
    ]),
  ];
  return (
    <>
      {(plans.length > 0 || planLabel) && (
        <Select<FoundSeries | 'open' | undefined>
          label="Plan"
          value={planLabel ? 'open' : undefined}
          choices={planLabel ? [['open', planLabel], ...plans] : plans}
          onChange={(series) => typeof series === 'object' && openPlan(session, series)}
        />
      )}
      {planLabel && <RoomChoice />}
      {names.length > 0 && (
        <Select<string | undefined>
          label="Align on"
          value={target?.name}
          choices={[[undefined, 'The whole image'], ...names.map((name) => [name, name] as const)]}
          onChange={(name) => chooseTarget(session, name)}
        />
      )}
      <Progress of="plan" />
    </>
  );
}

export function TreatmentDialogs(): ReactElement | null {
  const [, state] = useApp();
  if (!treatmentOf(state).planLabel) return null;
  return (
    <>
      <DialogButton title="Fractions">
        <Course />
      </DialogButton>
      <DialogButton title="Rooms">
        <Rooms />
      </DialogButton>
    </>
  );
}
