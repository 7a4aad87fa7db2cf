/** What all pages are made of. */
import type { ComponentChildren, JSX } from 'preact';
import { useRef } from 'preact/hooks';
import { saveSvg, svgText } from './save-svg.js';

const VERDICT_SIGNS: Readonly<Record<string, string>> = { pass: '✓', fail: '✕' };

export function Verdict({ verdict }: { verdict: string }): JSX.Element {
  const sign = VERDICT_SIGNS[verdict];
  return (
    <span class={`verdict ${sign ? verdict : 'doubt'}`}>
      {sign ?? '!'} {verdict.toUpperCase()}
    </span>
  );
}

interface HeadingProps {
  readonly verdict: string;
  readonly title: string;
  readonly facts: string;
  readonly description?: string | undefined;
}

export function Heading({ verdict, title, facts, description }: HeadingProps): JSX.Element {
  return (
    <header>
      <h1>
        <Verdict verdict={verdict} /> {title}
      </h1>
      <button type="button" onClick={switchTheme}>
        Light or dark
      </button>
      <p>
        {description} <span class="quiet">{facts}</span>
      </p>
    </header>
  );
}

function switchTheme(): void {
  const { dataset } = document.documentElement;
  const preferred = matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light';
  dataset.theme = (dataset.theme ?? preferred) === 'dark' ? 'light' : 'dark';
}

interface FigureProps {
  /** Also the name of its file. */
  readonly name: string;
  readonly caption?: ComponentChildren;
  readonly children: ComponentChildren;
}

/** Holds one drawing, and can save it. */
export function Figure({ name, caption, children }: FigureProps): JSX.Element {
  const canvas = useRef<HTMLDivElement>(null);
  const save = (): void => {
    const drawing = canvas.current?.querySelector('svg');
    if (drawing) saveSvg(name, svgText(drawing));
  };
  return (
    <figure>
      <figcaption>
        {caption}
        <button type="button" class="save" aria-label={`Save ${name} as SVG`} onClick={save}>
          Save SVG
        </button>
      </figcaption>
      <div class="canvas" ref={canvas}>
        {children}
      </div>
    </figure>
  );
}

interface ChoiceProps {
  readonly label: string;
  readonly options: readonly string[];
  /** The name for choosing none of them, where that is allowed. */
  readonly all?: string;
  readonly chosen: number | undefined;
  onChoose(index: number | undefined): void;
}

export function Choice({ label, options, all, chosen, onChoose }: ChoiceProps): JSX.Element {
  const choose = (index: number): void => onChoose(index < 0 ? undefined : index);
  return (
    <label>
      {label}{' '}
      <select
        aria-label={label}
        value={chosen ?? -1}
        onChange={({ currentTarget }) => choose(Number(currentTarget.value))}
      >
        {all && <option value={-1}>{all}</option>}
        {options.map((option, index) => (
          <option value={index}>{option}</option>
        ))}
      </select>
    </label>
  );
}

interface TableProps {
  readonly caption?: string;
  readonly headings: readonly string[];
  readonly rows: readonly (readonly ComponentChildren[])[];
}

export function Table({ caption, headings, rows }: TableProps): JSX.Element {
  return (
    <div class="scroller">
      <table>
        {caption && <caption>{caption}</caption>}
        <thead>
          <tr>
            {headings.map((heading) => (
              <th scope="col">{heading}</th>
            ))}
          </tr>
        </thead>
        <tbody>
          {rows.map((cells) => (
            <tr>
              {cells.map((cell) => (
                <td>{cell}</td>
              ))}
            </tr>
          ))}
        </tbody>
      </table>
    </div>
  );
}

/** Makes a part of a drawing act as a button, for the mouse and the keyboard. */
export function pressable(label: string, onPress: () => void, isTabStop = true) {
  return {
    role: 'button',
    tabindex: isTabStop ? 0 : -1,
    'aria-label': label,
    onClick: onPress,
    onKeyDown: (event: KeyboardEvent): void => {
      if (event.key !== 'Enter' && event.key !== ' ') return;
      event.preventDefault();
      onPress();
    },
  } as const;
}
