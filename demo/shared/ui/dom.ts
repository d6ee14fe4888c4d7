/** An element of the page. */
export function byId<T extends HTMLElement = HTMLElement>(id: string): T {
  const found = document.getElementById(id);
  if (!found) throw new Error(`The page has no element #${id}.`);
  return found as T;
}

/** A new element. Strings among its children become text, never markup. */
export function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  properties: Partial<HTMLElementTagNameMap[Tag]> = {},
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function button(label: string, onClick: () => void): HTMLButtonElement {
  return element("button", { type: "button", onclick: onClick }, label);
}

/** Values by their names, in the order in which they are listed. */
export type Facts = Readonly<Record<string, string>>;

export function showFacts(list: HTMLElement, facts: Facts): void {
  const rows = Object.entries(facts).map(([name, value]) => {
    const row = element("div", {}, element("dt", {}, name), element("dd", {}, value));
    row.dataset.name = name;
    return row;
  });
  list.replaceChildren(...rows);
}

type KeyShape = "line" | "dashes" | "area" | "ring" | "dot";

export interface Key {
  label: string;
  colour: string;
  shape?: KeyShape;
}

/** One entry of a chart's legend. */
export function legendKey(label: string, colour: string, shape: KeyShape = "line"): HTMLElement {
  const key = element("span", { className: `key ${shape}` }, label);
  key.style.setProperty("--key", colour);
  return key;
}

/** The command line's messages put commands between backticks. */
export function withCommands(message: string): (string | HTMLElement)[] {
  return message.split(/`([^`]+)`/).map((part, index) => (index % 2 === 0 ? part : element("code", {}, part)));
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error ?? "");
}

/** Shows an error's message, or hides the notice where there is none. */
export function showProblem(notice: HTMLElement, error?: unknown): void {
  notice.replaceChildren(...withCommands(messageOf(error)));
  notice.hidden = error === undefined;
}

/** Fills a list with messages, and hides it if there are none. */
export function showMessages(list: HTMLElement, messages: readonly string[]): void {
  list.replaceChildren(...messages.map((message) => element("li", {}, ...withCommands(message))));
  list.hidden = messages.length === 0;
}

/** Long enough for any browser to have begun the download. */
const KEEP_DOWNLOAD_MS = 60_000;

export function saveFile(name: string, content: Blob): void {
  const href = URL.createObjectURL(content);
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_DOWNLOAD_MS);
}
