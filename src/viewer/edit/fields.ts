// The form controls of the Edit tab and of the dialogs, as lit-html templates. Values are always text, never markup.
import { html, type TemplateResult } from 'lit-html';
import { live } from 'lit-html/directives/live.js';
import { clamp } from '../../core/math/scalar.js';
import type { Vec3 } from '../../core/math/vec3.js';
import { linearColor, srgbFromLinear } from '../../scene/color.js';
import type { Color } from '../../scene/types/values.js';
import { tidy } from './json-edits.js';

const inputOf = ({ target }: Event) => target as HTMLInputElement;

export function choice<Value>(
  label: string,
  options: (readonly [Value, string])[],
  chosen: Value,
  set: (value: Value) => void,
): TemplateResult {
  return html`<label
    >${label}
    <select
      aria-label=${label}
      @change=${({ target }: Event) => set(options[(target as HTMLSelectElement).selectedIndex][0])}
    >
      ${options.map(([value, name]) => html`<option .selected=${live(value === chosen)}>${name}</option>`)}
    </select></label
  >`;
}

export const checkbox = (
  label: string,
  isOn: boolean,
  set: (isOn: boolean) => void,
  isDisabled = false,
): TemplateResult =>
  html`<label class="check wide"
    ><input
      type="checkbox"
      .checked=${live(isOn)}
      ?disabled=${isDisabled}
      @change=${(event: Event) => set(inputOf(event).checked)}
    />${label}</label
  >`;

/** An empty field goes back to the present value. */
function numberInput(label: string, value: number, set: (value: number) => void): TemplateResult {
  const shown = String(tidy(value, 7));
  const onChange = (event: Event) => {
    const input = inputOf(event);
    if (Number.isFinite(input.valueAsNumber)) set(input.valueAsNumber);
    else input.value = shown;
  };
  return html`<input
    type="number"
    step="any"
    aria-label=${label}
    .value=${live(shown)}
    @change=${onChange}
  />`;
}

export interface Range {
  min: number;
  max: number;
  /** Whether each step of the slider multiplies the value. */
  isLogarithmic?: boolean;
}

/** A slider with a field beside it, which also takes values beyond the slider's ends. */
export function slider(
  label: string,
  value: number,
  { min, max, isLogarithmic }: Range,
  set: (value: number) => void,
): TemplateResult {
  const [toScale, fromScale] = isLogarithmic ? [Math.log, Math.exp] : [Number, Number];
  const [low, span] = [toScale(min), toScale(max) - toScale(min)];
  const position = Math.round((100 * (toScale(clamp(value, min, max)) - low)) / span);
  const onInput = (event: Event) =>
    set(tidy(fromScale(low + (span * inputOf(event).valueAsNumber) / 100), 3));
  return html`<div class="line wide">
    <span>${label}</span>
    <input
      type="range"
      aria-label="${label} slider"
      aria-valuetext=${tidy(value)}
      .value=${live(String(position))}
      @input=${onInput}
    />
    ${numberInput(label, value, set)}
  </div>`;
}

export const vector = (label: string, value: Vec3, set: (value: Vec3) => void): TemplateResult =>
  html`<div class="line vector wide">
    <span>${label}</span>
    ${value.map((part, axis) => numberInput(`${label} ${'xyz'[axis]}`, part, (next) => set(value.with(axis, next) as Vec3)))}
  </div>`;

const hexOf = (color: Color) =>
  `#${linearColor(color)
    .map((channel) =>
      Math.round(255 * srgbFromLinear(clamp(channel, 0, 1)))
        .toString(16)
        .padStart(2, '0'),
    )
    .join('')}`;

export const color = (label: string, value: Color, set: (value: string) => void): TemplateResult =>
  html`<label class="line wide"
    ><span>${label}</span>
    <input type="color" .value=${live(hexOf(value))} @input=${(event: Event) => set(inputOf(event).value)}
  /></label>`;

export const button = (label: string, action: () => unknown): TemplateResult =>
  html`<button type="button" @click=${action}>${label}</button>`;

export const section = (title: string, content: unknown): TemplateResult =>
  html`<details class="section" open>
    <summary>${title}</summary>
    <div class="fields" role="group" aria-label=${title}>${content}</div>
  </details>`;
