// The panel's controls. Each passes its texts through the host's translation service.
import { useId, useRef, type ButtonHTMLAttributes, type ReactElement, type ReactNode } from 'react';
import { nameFiles, type NamedFile } from '../host/droppedFiles';
import { t } from '../host/translation';

interface HasChildren {
  readonly children?: ReactNode;
}

const translated = (children: ReactNode): ReactNode =>
  typeof children === 'string' ? t(children) : children;

/** The host's hotkeys are off in any input that lacks this class. */
const WITH_HOTKEYS = 'mousetrap';

type ButtonProps = ButtonHTMLAttributes<HTMLButtonElement> & {
  readonly primary?: boolean;
  /** Drawn as text. */
  readonly link?: boolean;
};

export function Button({ primary, link, title, children, ...rest }: ButtonProps): ReactElement {
  const className = primary ? 'fus-primary' : link ? 'fus-link' : undefined;
  return (
    <button type="button" className={className} title={title && t(title)} {...rest}>
      {translated(children)}
    </button>
  );
}

export const Note = ({ children }: HasChildren): ReactElement => (
  <p className="fus-note">{translated(children)}</p>
);

export const Alert = ({ children }: HasChildren): ReactElement => (
  <div className="fus-error fus-stack" role="alert">
    {translated(children)}
  </div>
);

/** What the user should do now. */
export const Prompt = ({
  text,
  children,
}: HasChildren & { readonly text: string }): ReactElement => (
  <div className="fus-prompt fus-stack">
    <p role="status">{t(text)}</p>
    {children}
  </div>
);

export const Heading = ({ children }: HasChildren): ReactElement => <h3>{translated(children)}</h3>;

/** A collapsed section, for what most users never need. */
export function Disclosure({
  title,
  children,
}: HasChildren & { readonly title: string }): ReactElement {
  return (
    <details className="fus-folded">
      <summary>{t(title)}</summary>
      <div className="fus-stack">{children}</div>
    </details>
  );
}

interface SelectProps<Value> {
  readonly label: string;
  readonly value: Value;
  readonly choices: readonly (readonly [value: Value, text: string])[];
  readonly onChange: (value: Value) => void;
}

export function Select<Value>(props: SelectProps<Value>): ReactElement {
  const { label, value, choices, onChange } = props;
  const id = useId();
  const selected = choices.findIndex(([choice]) => choice === value);
  return (
    <div className="fus-field">
      <label htmlFor={id}>{t(label)}</label>
      <select
        id={id}
        className={WITH_HOTKEYS}
        value={selected}
        title={choices[selected]?.[1]}
        onChange={(event) => onChange(choices[Number(event.target.value)][0])}
      >
        {selected < 0 && <option value={-1} label={t('Choose…')} disabled />}
        {choices.map(([, text], index) => (
          <option key={index} value={index}>
            {t(text)}
          </option>
        ))}
      </select>
    </div>
  );
}

interface NumberFieldProps {
  readonly label: string;
  readonly unit: string;
  /** Text, so that a half-typed number survives; read it with `parseNumber`. */
  readonly value: string;
  readonly placeholder?: string;
  readonly onChange: (text: string) => void;
}

export function NumberField({ label, unit, onChange, ...input }: NumberFieldProps): ReactElement {
  const id = useId();
  return (
    <div className="fus-field">
      <label htmlFor={id}>{t(label)}</label>
      <span className="fus-with-unit">
        <input
          id={id}
          inputMode="decimal"
          autoComplete="off"
          aria-describedby={`${id}unit`}
          onChange={(event) => onChange(event.target.value)}
          {...input}
          placeholder={t(input.placeholder ?? '')}
        />
        <span id={`${id}unit`}>{unit}</span>
      </span>
    </div>
  );
}

/** Undefined for an empty field, NaN for one that holds no number. Takes a decimal comma too. */
export function parseNumber(text: string): number | undefined {
  return text.trim() === '' ? undefined : Number(text.replace(',', '.'));
}

interface SliderProps {
  readonly label: string;
  readonly value: number;
  readonly min: number;
  readonly max: number;
  readonly unit?: string;
  /** Called when the thumb is let go. */
  readonly onRelease?: () => void;
  readonly onChange: (value: number) => void;
}

export function Slider({
  label,
  unit = '',
  onChange,
  onRelease,
  ...input
}: SliderProps): ReactElement {
  const id = useId();
  return (
    <div className="fus-field">
      <label htmlFor={id}>{t(label)}</label>
      <span className="fus-with-unit">
        <input
          id={id}
          type="range"
          className={WITH_HOTKEYS}
          onPointerUp={onRelease}
          onKeyUp={onRelease}
          onChange={({ target }) => onChange(Number(target.value))}
          {...input}
        />
        <span className="fus-reading">
          {Math.round(input.value)}
          {unit}
        </span>
      </span>
    </div>
  );
}

/** A few choices, as a row of buttons. */
export function ToggleGroup<Value>({
  label,
  value,
  choices,
  onChange,
}: SelectProps<Value>): ReactElement {
  return (
    <div className="fus-field" role="group" aria-label={t(label)}>
      <span aria-hidden>{t(label)}</span>
      <span className="fus-choices">
        {choices.map(([choice, text]) => (
          <Button key={text} aria-pressed={choice === value} onClick={() => onChange(choice)}>
            {text}
          </Button>
        ))}
      </span>
    </div>
  );
}

interface CheckboxProps {
  readonly label: string;
  readonly checked: boolean;
  readonly title?: string;
  readonly disabled?: boolean;
  readonly onChange: (checked: boolean) => void;
}

export function Checkbox({ label, title, onChange, ...input }: CheckboxProps): ReactElement {
  return (
    <label className="fus-row" title={title && t(title)}>
      <input
        type="checkbox"
        className={WITH_HOTKEYS}
        onChange={({ target }) => onChange(target.checked)}
        {...input}
      />
      {t(label)}
    </label>
  );
}

type FileButtonProps = ButtonProps & {
  /** Picks a folder, and gives all its files. */
  readonly folder?: boolean;
  readonly onFiles: (files: NamedFile[]) => void;
};

export function FileButton({ folder, onFiles, ...button }: FileButtonProps): ReactElement {
  const picker = useRef<HTMLInputElement>(null);
  return (
    <>
      <Button {...button} onClick={() => picker.current?.click()} />
      <input
        ref={picker}
        type="file"
        multiple
        {...(folder && { webkitdirectory: '' })}
        hidden
        onChange={({ target }) => {
          if (target.files?.length) onFiles(nameFiles(target.files));
          target.value = '';
        }}
      />
    </>
  );
}

export function FactList({
  facts,
}: {
  readonly facts: Record<string, string | undefined>;
}): ReactElement {
  return (
    <dl className="fus-facts">
      {Object.entries(facts).map(
        ([name, value]) =>
          value && (
            <div key={name}>
              <dt>{t(name)}</dt>
              <dd>{value}</dd>
            </div>
          ),
      )}
    </dl>
  );
}

/** Further warnings are collapsed, so that a tab keeps its height. */
const VISIBLE_WARNINGS = 2;

export function Warnings({ texts }: { readonly texts: readonly string[] }): ReactElement {
  const all = texts.map((text, index) => (
    <p key={index} className="fus-warning">
      {t(text)}
    </p>
  ));
  const rest = all.slice(VISIBLE_WARNINGS);
  return (
    <>
      {all.slice(0, VISIBLE_WARNINGS)}
      {rest.length > 0 && (
        <Disclosure title={`${t('More warnings')} (${rest.length})`}>{rest}</Disclosure>
      )}
    </>
  );
}
