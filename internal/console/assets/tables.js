import { now } from "./api.js";
import { explain, fill, find, make, setText, sync } from "./dom.js";
import { crvBadge } from "./links.js";
import { number, spaced, stopwatch } from "./words.js";

// mostRows is how many calls or requests are listed.
export const mostRows = 200;

const firstPreemptive = 12;
const emergency = 15;

const requestStates = {
  invoked: "waiting",
  "wait-user-a-answer": "recalling A",
  ringout: "calling B",
  "await-call-completion": "B is free",
  "wait-user-b-alert": "calling B",
};

function showTable(section, items, total, nothing, keyOf, cellsOf) {
  sync(find(".items", section), "tr", items, keyOf, (row, item) => fill(row, cellsOf(item)));
  setText(find(".count", section), total > items.length ? `${items.length} of ${number(total)}` : number(total));
  explain(section, items.length ? "" : nothing);
}

// party is a button that searches the ladders for some words.
function party(label, words) {
  const button = make("button.party", label);
  button.dataset.search = words;
  button.title = "Find its ladder";
  return make("td", button);
}

const side = (leg) => (!leg ? "…" : !leg.link ? "home" : leg.circuit ? `${leg.link}/${leg.circuit}` : leg.link);

function priority(value) {
  if (value === emergency) return make("span.tag.bad", "emergency");
  return value >= firstPreemptive ? make("span.tag.warn", String(value)) : make("span.faint", String(value));
}

export function showCalls({ calls, total }) {
  showTable(find("#calls"), calls.toReversed(), total, "No call is in progress.", (call) => call.id, (call) => {
    const [from, to] = [call.calling_digits || call.calling, call.called_digits || call.called];
    const state = call.answered ? "active" : call.out?.state === "pre-empting" ? "pre-empting" : "setting up";
    return [
      party(from, `${from} ${to}`),
      make("td", to, call.kind !== "individual" && make("span.tag", call.kind)),
      make("td", crvBadge(call.crv)),
      make("td.wide", priority(call.priority)),
      make("td.wide", side(call.in), make("span.faint", " → "), side(call.out)),
      make("td", state),
      make("td.end", stopwatch(now() - Date.parse(call.answered ?? call.started))),
    ];
  });
}

export function showRequests({ requests, total }) {
  const keyOf = (r) => [r.queue, r.user_a, r.user_b, r.digits, r.ccbsi];
  showTable(find("#ccbs"), requests, total, "Nobody is waiting for a busy user.", keyOf, (r) => [
    party(r.user_a, `request ${r.user_a} ${r.digits || r.user_b}`),
    make("td", r.digits || r.user_b),
    make("td", r.queue, make("span.faint", ` #${r.place}`)),
    make("td", requestStates[r.state] ?? spaced(r.state)),
    make("td.end", stopwatch(Date.parse(r.deadline) - now())),
  ]);
}
