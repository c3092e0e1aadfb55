import { useEffect, useId, useRef, useState, type ReactElement, type ReactNode } from 'react';
import { t } from '../host/translation';
import { stop } from '../state/actions/activity';
import { useApp } from './appContext';
import { Button } from './controls';

interface Props {
  readonly title: string;
  /** By default it lies over the panel, so that the views stay in sight. */
  readonly centred?: boolean;
  readonly onClose: () => void;
  readonly children: ReactNode;
}

export function Dialog({ title, centred, onClose, children }: Props): ReactElement {
  const [dialog, id] = [useRef<HTMLDialogElement>(null), useId()];
  useEffect(() => {
    const previousFocus = document.activeElement as HTMLElement | null;
    dialog.current?.showModal();
    return () => previousFocus?.focus();
  }, [dialog]);
  return (
    <dialog
      ref={dialog}
      className="fus fus-dialog"
      aria-labelledby={id}
      data-centred={centred ? '' : undefined}
      onClose={(event) => event.target === dialog.current && onClose()}
      // The host's hotkeys would act on the views behind, and would take Escape.
      onKeyDown={(event) => event.stopPropagation()}
      onKeyPress={(event) => event.stopPropagation()}
    >
      <div className="fus-stack">
        <div className="fus-row">
          <h2 id={id}>{t(title)}</h2>
          <Button link onClick={onClose}>
            {centred ? 'Cancel' : 'Close'}
          </Button>
        </div>
        {children}
      </div>
    </dialog>
  );
}

/** A button that opens a dialog. Closing the dialog stops the activity named `dialog`. */
export function DialogButton({ title, children }: Pick<Props, 'title' | 'children'>): ReactElement {
  const [session] = useApp();
  const [isOpen, setOpen] = useState(false);
  function close(): void {
    stop(session, 'dialog');
    setOpen(false);
  }
  return (
    <>
      <Button aria-haspopup="dialog" onClick={() => setOpen(true)}>{`${t(title)}…`}</Button>
      {isOpen && (
        <Dialog title={title} onClose={close}>
          {children}
        </Dialog>
      )}
    </>
  );
}

/** What an action has asked the user. The keyboard starts on Cancel. */
export function QuestionDialog(): ReactElement | null {
  const [, { question }] = useApp();
  if (!question) return null;
  return (
    <Dialog centred title={question.title} onClose={() => question.answer()}>
      <p>{t(question.text)}</p>
      <div className="fus-row fus-wrap">
        {question.answers.map((answer, index) => (
          <Button key={answer} onClick={() => question.answer(index)}>
            {answer}
          </Button>
        ))}
      </div>
    </Dialog>
  );
}
