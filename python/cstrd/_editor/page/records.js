// The form for what a laboratory records of a sample.

import { showDialog } from "./dialogs.js";
import { find } from "./dom.js";
import { edit } from "./editing.js";
import { state } from "./state.js";

const TEXTS = ["site", "tree", "species", "note"];

export async function editRecords() {
  const { records } = state.sample;
  const fields = [
    ...find("#records form").querySelectorAll("input"),
    ...find("#records form").querySelectorAll("select"),
  ];
  for (const field of fields) field.value = String(records[field.name] ?? "");
  if (!await showDialog("records")) return;
  const changes = Object.fromEntries(
    fields.filter(({ name, value }) => value !== String(records[name] ?? "")).map(({ name, value }) => [
      name,
      TEXTS.includes(name)
        ? value
        : value === ""
        ? null
        : name === "sapwood_rings"
        ? Number(value)
        : value === "true",
    ]),
  );
  // A count that is typed takes the place of a ring that was clicked.
  if ("sapwood_rings" in changes) Object.assign(changes, { first_sapwood_ring: null, sapwood_point: null });
  if (Object.keys(changes).length) await edit("records", { records: changes });
}
