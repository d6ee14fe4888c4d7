import { byId, showMessages } from "../shared/ui/dom.js";
import { whole } from "../shared/ui/format.js";
import { choose, FILTER_FIELDS, OPTIONS, state, USUAL, watch } from "./state.js";

/** The form above the list, and the words that say what it has done. */
export function mountFilters(): void {
  for (const name of ["side", "band", "order"] as const) {
    for (const option of OPTIONS[name]) byId<HTMLSelectElement>(name).add(new Option(option || "any", option));
  }
  for (const name of [...FILTER_FIELDS, "order"] as const) {
    const field = byId<HTMLInputElement>(name);
    field.oninput = () => choose({ [name]: field.value });
    watch([name], () => {
      // Setting a field to the value that it has would wipe a date that is half typed.
      if (field.value !== state[name]) field.value = state[name];
    });
  }
  byId("clear").onclick = () => {
    byId<HTMLFormElement>("filters").reset();
    choose(Object.fromEntries(FILTER_FIELDS.map((name) => [name, USUAL[name]])));
  };
  watch(["filterNotes"], () => {
    for (const name of FILTER_FIELDS) byId(name).ariaInvalid = String(state.filterNotes[name]?.isFault ?? false);
    showMessages(
      byId("filter-notes"),
      Object.values(state.filterNotes).map(({ text }) => text),
    );
  });
  watch(["listed"], showCount);
}

function showCount(): void {
  if (!state.listing) return;
  const { outlines, pending } = state.listing;
  const share = state.listed.length < outlines.length ? `${whole(state.listed.length)} of ` : "";
  const more = pending > 0 ? `, ${whole(pending)} to read` : "";
  byId("count").textContent = `${share}${whole(outlines.length)} result${outlines.length === 1 ? "" : "s"}${more}`;
  byId("none-listed").hidden = state.listed.length > 0 || outlines.length === 0;
}
