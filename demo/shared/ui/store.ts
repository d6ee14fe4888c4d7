/** A page's one state. Its parts change it with `update`, and draw themselves from it with `watch`. */
export interface Store<State> {
  state: Readonly<State>;
  update(change: Partial<State>): void;
  /** Calls the listener now, and after each change of any of the keys. */
  watch(keys: readonly (keyof State)[], listener: () => void): void;
}

export function createStore<State extends object>(state: State): Store<State> {
  const watchers: { keys: readonly (keyof State)[]; listener(): void }[] = [];
  return {
    state,
    update(change) {
      const before = { ...state };
      Object.assign(state, change);
      const due = watchers.filter(({ keys }) => keys.some((key) => state[key] !== before[key]));
      for (const { listener } of due) listener();
    },
    watch(keys, listener) {
      watchers.push({ keys, listener });
      listener();
    },
  };
}

/** Browsers refuse a page that rewrites its address more often than this. */
const ADDRESS_INTERVAL_MS = 110;

let waiting: { address: string; isNewEntry: boolean } | undefined;
let isResting = false;

/** Puts an address in the browser's bar. Back returns from a new entry to the one before. */
export function showAddress(address: string, isNewEntry = false): void {
  waiting = { address, isNewEntry: isNewEntry || (waiting?.isNewEntry ?? false) };
  if (!isResting) writeAddress();
}

function writeAddress(): void {
  isResting = waiting !== undefined;
  if (!waiting) return;
  history[waiting.isNewEntry ? "pushState" : "replaceState"](null, "", waiting.address);
  waiting = undefined;
  setTimeout(writeAddress, ADDRESS_INTERVAL_MS);
}

/** Calls the listener when the user goes back or forward, or edits the address. */
export function listenToAddress(listener: () => void): void {
  addEventListener("popstate", () => {
    waiting = undefined;
    listener();
  });
}

/** The option that an address names. Any other name gives the usual one, and adds a note that says so. */
export function optionIn<Option extends string>(
  query: URLSearchParams,
  name: string,
  { options, usual }: { options: readonly Option[]; usual: Option },
  notes: string[],
): Option {
  const given = query.get(name);
  const option = options.find((each) => each.toLowerCase() === given?.toLowerCase());
  if (given && !option) {
    notes.push(
      `The address has ${name}=${given}, which is none of ${options.filter(Boolean).join(", ")}. It is ignored.`,
    );
  }
  return option ?? usual;
}
