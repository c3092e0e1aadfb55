import { useId, useRef, type ReactElement, type ReactNode } from 'react';

interface Titled {
  readonly title: string;
  readonly children: ReactNode;
}

export function Section({
  title,
  children,
  folded,
}: Titled & { readonly folded?: boolean }): ReactElement {
  return (
    <details className="fus-section" open={!folded}>
      <summary>{title}</summary>
      <section className="fus-stack" aria-label={title}>
        {children}
      </section>
    </details>
  );
}

/** For what most readers never need. */
export function Folded({ title, children }: Titled): ReactElement {
  return (
    <details className="fus-folded">
      <summary>{title}</summary>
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
      <label htmlFor={id}>{label}</label>
      <select
        id={id}
        value={selected}
        title={choices[selected]?.[1]}
        onChange={(event) => onChange(choices[Number(event.target.value)][0])}
      >
        {selected < 0 && <option value={-1} label="Choose…" disabled />}
        {choices.map(([, text], index) => (
          <option key={index} value={index}>
            {text}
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
      <label htmlFor={id}>{label}</label>
      <span className="fus-with-unit">
        <input
          id={id}
          inputMode="decimal"
          autoComplete="off"
          aria-describedby={`${id}unit`}
          onChange={(event) => onChange(event.target.value)}
          {...input}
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
  readonly onChange: (value: number) => void;
}

export function Slider({ label, unit = '', onChange, ...input }: SliderProps): ReactElement {
  const id = useId();
  return (
    <div className="fus-field">
      <label htmlFor={id}>{label}</label>
      <span className="fus-with-unit">
        <input
          id={id}
          type="range"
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

interface FileButtonProps {
  readonly title: string;
  readonly primary?: boolean;
  readonly multiple?: boolean;
  /** Gives all that a folder holds. */
  readonly folder?: boolean;
  readonly onFile: (...files: File[]) => void;
  readonly children: ReactNode;
}

export function FileButton(props: FileButtonProps): ReactElement {
  const { title, primary, multiple, folder, onFile, children } = props;
  const picker = useRef<HTMLInputElement>(null);
  return (
    <>
      <button
        className={primary ? 'fus-primary' : undefined}
        title={title}
        onClick={() => picker.current?.click()}
      >
        {children}
      </button>
      <input
        ref={picker}
        type="file"
        multiple={multiple}
        {...(folder && { webkitdirectory: '' })}
        hidden
        onChange={({ target }) => {
          if (target.files?.length) onFile(...target.files);
          target.value = '';
        }}
      />
    </>
  );
}

/** A `ref` for a message that may appear below the panel's edge. */
export const bringIntoSight = (element: HTMLElement | null): void =>
  element?.scrollIntoView({ block: 'nearest' });

export function Facts({ facts }: { readonly facts: Record<string, string> }): ReactElement {
  return (
    <dl className="fus-facts">
      {Object.entries(facts).map(([name, value]) => (
        <div key={name}>
          <dt>{name}</dt>
          <dd>{value}</dd>
        </div>
      ))}
    </dl>
  );
}

export function Warnings({ texts }: { readonly texts: readonly string[] }): ReactNode {
  return texts.map((text, index) => (
    <p key={index} className="fus-warning">
      {text}
    </p>
  ));
}
