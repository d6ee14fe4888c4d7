import { element } from "./dom.js";

export interface Range {
  min: number;
  max: number;
  step: number;
}

export interface Slider {
  element: HTMLElement;
  setRange(range: Range): void;
  /** Moves the thumb, and shows and speaks `text` as its value. */
  show(position: number, text: string): void;
}

export function createSlider(id: string, label: string, onInput: (position: number) => void): Slider {
  const input = element("input", { type: "range", id, oninput: () => onInput(input.valueAsNumber) });
  const output = element("output", { ariaHidden: "true" });
  return {
    element: element("div", { className: "slider" }, element("label", { htmlFor: id }, label), output, input),
    setRange: (range) => Object.assign(input, range),
    show(position, text) {
      input.valueAsNumber = position;
      input.ariaValueText = text;
      output.value = text;
    },
  };
}

/** Greys out one option of a choice, and gives the reason as its tooltip. With no reason it can be chosen again. */
export function withhold(fieldset: HTMLElement, index: number, reason?: string): void {
  const radio = fieldset.querySelectorAll("input")[index];
  Object.assign(radio, { disabled: reason !== undefined, title: reason ?? "" });
}

/** Fills a fieldset with radio buttons, and returns the function that marks one as chosen. */
export function createChoice<T>(
  fieldset: HTMLElement,
  options: readonly T[],
  labelOf: (option: T) => string,
  onChoose: (option: T) => void,
): (chosen: T) => void {
  const radios = options.map((option) => {
    const radio = element("input", { type: "radio", name: fieldset.id, onchange: () => onChoose(option) });
    fieldset.append(element("label", { className: "button" }, radio, labelOf(option)));
    return radio;
  });
  return (chosen) => {
    radios[options.indexOf(chosen)].checked = true;
  };
}

/**
 * Runs slow work for a fast-moving control: never twice at once, and once more at the end if it was asked for in the
 * meantime. The work reads the control's latest value itself.
 */
export function oneAtATime(work: () => Promise<void>): () => Promise<void> {
  let running = false;
  let wanted = false;
  return async () => {
    wanted = true;
    if (running) return;
    running = true;
    try {
      while (wanted) {
        wanted = false;
        await work();
      }
    } finally {
      running = false;
    }
  };
}
