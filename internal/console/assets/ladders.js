import { newestOnly, reasonOf, Refusal } from "./api.js";
import { afterTyping, explain, fill, find, make, markCurrent, onChoice, setText, sync } from "./dom.js";
import { showMessage, showReason } from "./message.js";
import { clock, counted, number } from "./words.js";

const mostListed = 100;

const section = find("#ladders");
const [search, follow, list] = [find("#search"), find("#follow"), find(".items", section)];
const [drawing, sheet, rows, aside] = [find("#drawing"), find("#drawing .sheet"), find("#drawing .rows"), find("#message")];
const [fetchList, fetchDrawing, fetchMessage] = [newestOnly(), newestOnly(), newestOnly()];

let chosen = null; // the id of the ladder to draw
let drawn = null; // the id, size and outcome of the one that is drawn
let opened = null; // the key of its open message

// refreshLadders fails only if the gateway does not answer or wants a token.
export async function refreshLadders() {
  const words = search.value.trim();
  let found;
  try {
    if (!(found = await fetchList("ladders", { search: words, limit: mostListed }))) return;
    explain(section, found.total ? "" : words ? "No ladder has all these words." : "Calls and requests appear here as they happen.");
  } catch (error) {
    if (!(error instanceof Refusal) || error.wantsToken) throw error;
    explain(section, reasonOf(error));
    found = { ladders: [], total: 0 };
  }
  const count = found.total > found.ladders.length ? `${found.ladders.length} of ${number(found.total)}` : number(found.total);
  setText(find(".count", section), found.skipped ? `${count} · ${counted(found.skipped, "record")} not read` : count);
  sync(list, "button.entry", found.ladders, (summary) => summary.id, (button, summary) => fill(button, entry(summary)));
  if (follow.checked) choose(found.ladders[0]?.id ?? null);
  markCurrent(list, chosen);
  const listed = found.ladders.find((summary) => summary.id === chosen);
  if (!listed || drawn?.id !== chosen || drawn.messages !== listed.messages || drawn.outcome !== listed.outcome) await draw();
}

function entry({ kind, title, outcome, ended, start, messages }) {
  const brief = title.replace(/^Call from (\S+) to /, "$1 → ").replace(/^CCBS request of (\S+) for /, "$1 → ");
  const ending = outcome?.replace(/^answered, /, "") ?? (kind === "other" ? "" : kind === "ccbs" ? "waiting" : "setting up");
  const tone = /pre-empted|congestion|restarted|refused|failed/.test(ending) ? "warn" : ended ? "over" : "good";
  return [
    make("span.line", make("b", brief), make("time.faint", clock(start))),
    make("span.line", make(ending ? `span.state.${tone}` : "span.faint", ending || counted(messages, "message")), kind === "ccbs" && make("span.tag", "CCBS")),
  ];
}

function choose(id) {
  if (id !== chosen) closeMessage();
  chosen = id;
  markCurrent(list, chosen);
}

async function draw() {
  const id = chosen;
  let ladder = { title: "", nodes: [], rows: [] };
  try {
    if (id) ladder = await fetchDrawing(`ladders/${id}`);
  } catch (error) {
    if (!(error instanceof Refusal) || error.wantsToken) throw error;
    if (drawn?.id === id) return; // what is drawn stays, though the gateway has let it go
    ladder.title = reasonOf(error);
  }
  if (!ladder || id !== chosen) return;
  if (drawn?.id !== id) {
    rows.replaceChildren();
    sheet.scrollTo(0, 0);
  }
  drawn = { id, messages: ladder.rows.length, outcome: ladder.outcome };
  drawing.classList.toggle("blank", ladder.title === "");
  setText(find("h3", drawing), ladder.title);
  setText(find(".caption span", drawing), [ladder.start && clock(ladder.start), ladder.outcome].filter(Boolean).join(" · "));
  sheet.style.setProperty("--nodes", ladder.nodes.length);
  fill(find(".nodes .lanes", sheet), ladder.nodes.map((node) => make("b", node.startsWith("home of ") && isAlone(ladder) ? "home SwMI" : node)));
  sync(rows, "button.row", ladder.rows, (_, i) => i + 1, (button, row) => drawRow(button, row, ladder.nodes));
  markCurrent(rows, opened);
}

const isAlone = (ladder) => ladder.nodes.filter((node) => node.startsWith("home of ")).length === 1;

function drawRow(button, { elapsed, source, sink, title, kind, damaged, notes = [] }, nodes) {
  const way = source === sink ? "self" : source < sink ? "right" : "left";
  const colour = damaged ? "damaged" : { home: "home", event: "event" }[kind] ?? "link";
  const ends = source === sink ? `at ${nodes[source]}` : `from ${nodes[source]} to ${nodes[sink]}`;
  button.style.setProperty("--left", Math.min(source, sink));
  button.style.setProperty("--span", Math.abs(source - sink));
  button.setAttribute("aria-label", [`${title} ${ends}`, ...notes].join(". "));
  button.title = notes.join("\n");
  fill(button, [
    make("span.elapsed", elapsed),
    make("span.lanes", make(`span.arrow.${way}.${colour}`, (way !== "self" || notes.length === 0) && make("span", title))),
    make("span.notes", ...notes.map((note) => make("span", note))),
  ]);
}

async function openMessage(key) {
  const [id, fields] = [drawn.id, find(".fields", aside)];
  follow.checked = false;
  choose(id);
  markCurrent(rows, (opened = key));
  let title = "";
  try {
    const message = await fetchMessage(`ladders/${id}/${key}`);
    if (!message) return;
    showMessage(fields, message);
    title = message.title;
  } catch (error) {
    showReason(fields, reasonOf(error), true);
  }
  setText(find("h3", aside), title);
  aside.hidden = opened === null;
  fields.scrollTo(0, 0);
  aside.scrollIntoView({ block: "nearest" });
  find('[aria-current="true"]', rows)?.scrollIntoView({ block: "nearest" });
}

function closeMessage() {
  const row = find('[aria-current="true"]', rows);
  if (aside.contains(document.activeElement)) row?.focus();
  aside.hidden = true;
  markCurrent(rows, (opened = null));
}

// A failure shows at the page's next refresh.
const ignore = () => {};

function searchAnew() {
  follow.checked = true;
  refreshLadders().catch(ignore);
}

onChoice(list, (id) => {
  follow.checked = false;
  choose(id);
  draw().catch(ignore);
});
onChoice(rows, openMessage);
// The ladder must not change under somebody who has come to it by keyboard.
rows.addEventListener("focusin", () => (follow.checked = false));
afterTyping(search, searchAnew);
follow.addEventListener("change", () => refreshLadders().catch(ignore));
find("button", aside).addEventListener("click", closeMessage);

document.addEventListener("click", (event) => {
  const words = event.target.dataset?.search;
  if (words === undefined) return;
  search.value = words;
  search.focus({ preventScroll: true });
  section.scrollIntoView({ block: "nearest" });
  searchAnew();
});

document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") closeMessage();
  if (event.key === "/" && !event.ctrlKey && !event.metaKey && !event.target.matches("textarea, select, input:not([type=checkbox])")) {
    event.preventDefault();
    search.focus();
    search.select();
  }
});
