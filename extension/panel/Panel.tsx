import { useId, type KeyboardEvent, type ReactElement } from 'react';
import { isSaved } from '../../src/visit/save';
import { t } from '../host/translation';
import { showTab } from '../state/actions/display';
import { save } from '../state/actions/save';
import { canRestore, restore } from '../state/actions/restore';
import { unsavedWorkOf, visitOf } from '../state/derived';
import { TABS } from '../state/display';
import { AlignTab } from './align/AlignTab';
import { useApp } from './appContext';
import { Button, Note, Warnings } from './controls';
import { QuestionDialog } from './Dialog';
import { MeasureTab } from './measure/MeasureTab';
import { Progress } from './Progress';
import { SaveTab } from './save/SaveTab';
import { useGuards } from './useGuards';
import { OptionDialog } from './view/OptionDialog';
import { ViewTab } from './view/ViewTab';

const CONTENTS = { View: ViewTab, Align: AlignTab, Measure: MeasureTab, Save: SaveTab };

/** Keys that our controls need, and that must not reach the host's hotkeys. */
const CONTROL_KEYS = /^( |Enter|Backspace|Home|End|Arrow.*|Page.*)$/;

function TabList({ id }: { readonly id: string }): ReactElement {
  const [session, { display }] = useApp();
  function onKeyDown({ key, currentTarget }: KeyboardEvent): void {
    const at = TABS.indexOf(display.tab);
    const to = { ArrowLeft: at - 1, ArrowRight: at + 1, Home: 0, End: -1 }[key];
    if (to === undefined) return;
    const index = (to + TABS.length) % TABS.length;
    showTab(session, TABS[index]);
    (currentTarget.children[index] as HTMLElement).focus();
  }
  return (
    <div role="tablist" aria-label={t('Freehand 3D Ultrasound')} onKeyDown={onKeyDown}>
      {TABS.map((tab) => (
        <Button
          key={tab}
          id={id + tab}
          role="tab"
          aria-selected={tab === display.tab}
          aria-controls={id}
          tabIndex={tab === display.tab ? 0 : -1}
          onClick={() => showTab(session, tab)}
        >
          {tab}
        </Button>
      ))}
    </div>
  );
}

/** Shown under every tab: the progress of long tasks, and whether the work is saved. */
function Footer(): ReactElement {
  const [session, state] = useApp();
  const { ultrasound, display, activities, saved, notes } = state;
  const unsaved = session.host.site.allowSaving ? unsavedWorkOf(state) : [];
  const hasSaved = state.hasDownloaded || isSaved(visitOf(state));
  const isUntouched =
    !saved.objects.manifest &&
    !hasSaved &&
    state.registrations.length + state.outlines.length === 0;
  const showsSaveStatus = ultrasound && display.tab !== 'Save' && activities.save?.is !== 'running';
  return (
    <div className="fus-footer fus-stack">
      {ultrasound && <Progress of="open" />}
      {ultrasound && <Progress of="reconstruct" />}
      {ultrasound && <Progress of="restore" />}
      <Progress of="save" />
      <Progress of="download" />
      <Warnings texts={notes} />
      {showsSaveStatus && unsaved.length > 0 && (
        <div className="fus-row">
          <Note>{`${t('Not saved')}: ${unsaved.map(t).join(', ')}`}</Note>
          <Button className="fus-narrow" onClick={() => save(session)}>
            Save
          </Button>
        </div>
      )}
      {showsSaveStatus && unsaved.length === 0 && hasSaved && !activities.save && (
        <p role="status" className="fus-note">
          {t('All work is saved.')}
        </p>
      )}
      {showsSaveStatus &&
        unsaved.length === 0 &&
        isUntouched &&
        canRestore(state) &&
        !activities.restore && (
          <div className="fus-row">
            <Note>This study has saved work.</Note>
            <Button className="fus-narrow" onClick={() => restore(session)}>
              Restore
            </Button>
          </div>
        )}
    </div>
  );
}

export function Panel(): ReactElement {
  const [, { display, ultrasound }] = useApp();
  const id = useId();
  const Content = CONTENTS[display.tab];
  return (
    <div
      className="fus fus-panel"
      onKeyDown={(event) => CONTROL_KEYS.test(event.key) && event.stopPropagation()}
      {...useGuards()}
    >
      <TabList id={id} />
      <div id={id} role="tabpanel" aria-labelledby={id + display.tab} className="fus-stack">
        {ultrasound || display.tab === 'View' ? (
          <Content />
        ) : (
          <Note>Open an ultrasound first.</Note>
        )}
      </div>
      <Footer />
      <QuestionDialog />
      <OptionDialog />
    </div>
  );
}
