import { fill, find, make, sync } from "./dom.js";
import { age, clock, counted, number } from "./words.js";

const values = ["none", "low", "medium", "total"];

// crvBadge shows a call retention value by its name and a mark of its colour.
export const crvBadge = (crv, ...more) => make(`span.crv.${values.includes(crv) ? crv : "none"}`, crv, ...more);

// showLinks draws a card for each link, and one for the home interface.
export function showLinks(links, status) {
  const cards = links.map((link) => [`link ${link.name}`, linkCard(link)]);
  if (status.state !== "standby") cards.push(["home", homeCard(status.home)]);
  sync(find("#links .items"), "article.panel.card", cards, ([key]) => key, (card, [, parts]) => fill(card, parts));
}

function heading(name, protocol, state, tone) {
  return make("div.line", make("h2", name), make("span.tag", protocol), make(`span.state.${tone}`, state));
}

function linkCard(link) {
  const up = link.state === "up";
  const troubles = [link.blocked && "blocked", link.congested && "congested"].filter(Boolean);
  const state = [up ? "up" : `down, ${link.state}`, ...troubles].join(", ");
  const refusal = link.last_refusal;
  return [
    heading(link.name, link.protocol.toUpperCase(), `${state} · ${age(link.since)}`, !up ? "bad" : troubles.length ? "warn" : "good"),
    make("p.faint.address", link.url),
    circuitBar(link),
    make("div.line", circuitCount(link), make("span.legend", ...values.map((crv) => crvBadge(crv, make("b", number(link.by_crv[crv] ?? 0)))))),
    failure("Last failure", link.last_failure?.reason, link.last_failure?.at, !up),
    refusal && failure("Last refusal", refusal.reason, refusal.at, false),
  ];
}

function circuitCount({ in_use: used, circuits }) {
  if (!circuits) return make("span", make("b", number(used)), " in use, no limit");
  return make("span", make("b", number(used)), ` of ${counted(circuits, "circuit")}`, used >= circuits && make("span.tag.warn", "full"));
}

function circuitBar(link) {
  const bar = make("div.bar");
  const protectedFirst = values.toReversed().map((crv) => [crv, link.by_crv[crv] ?? 0]);
  const clearing = link.in_use - protectedFirst.reduce((sum, [, count]) => sum + count, 0);
  for (const [name, count] of [...protectedFirst, ["clearing", clearing]]) {
    if (count <= 0) continue;
    const part = make(`span.${name}`);
    part.style.width = `${(100 * count) / Math.max(link.circuits, link.in_use)}%`;
    part.title = `${name}: ${count}`;
    bar.append(part);
  }
  return bar;
}

function homeCard(home) {
  const state = [home.attached ? "attached" : "not attached", home.congested && "congested"].filter(Boolean).join(", ");
  const tone = !home.attached ? "bad" : home.congested ? "warn" : "good";
  const figure = (count, label) => make("span", make("b", number(count)), label);
  return [
    heading("Home SwMI", "WebSocket", home.since ? `${state} · ${age(home.since)}` : state, tone),
    make("p.faint.address", home.attached ? home.peer : "It attaches at /v1/home"),
    make("div.figures", figure(home.messages_received, "received"), figure(home.messages_sent, "sent"), figure(home.errors, "unusable")),
    failure("Last failure", home.last_failure, null, !home.attached),
  ];
}

function failure(label, reason, time, present) {
  if (!reason) return make("p.failure.faint", "No failure so far");
  return make(present ? "p.failure.fault" : "p.failure", make("span.faint", time ? `${label} at ${clock(time)}: ` : `${label}: `), reason);
}
