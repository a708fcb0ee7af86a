import { get, now, reasonOf, Refusal, remembered, token } from "./api.js";
import "./decode.js";
import { explain, find, setText } from "./dom.js";
import { refreshLadders } from "./ladders.js";
import { showLinks } from "./links.js";
import { mostRows, showCalls, showRequests } from "./tables.js";
import { age, clock } from "./words.js";

const period = 1000;
// After a slow refresh the page waits this many times as long, so that it goes easy on a busy gateway.
const restFactor = 5;
const longestRest = 10_000;

const [main, login, pause] = [find("main"), find("#login"), find("#pause")];

let timer;
let refreshing = false;
let paused = false;
let answered = null; // when the gateway last did

// refresh asks for everything once, and again later unless nobody is looking.
async function refresh() {
  clearTimeout(timer);
  if (refreshing || paused || document.hidden || !login.hidden) return;
  refreshing = true;
  const start = performance.now();
  try {
    await showAll();
  } catch (error) {
    if (error.wantsToken) askForToken(token.get() || error.status === 403 ? reasonOf(error) : "");
    else showLost();
  }
  refreshing = false;
  timer = setTimeout(refresh, Math.min(longestRest, Math.max(period, restFactor * (performance.now() - start))));
}

async function showAll() {
  const status = await get("status");
  main.hidden = false;
  await Promise.all([
    showSection("#links", "links", {}, ({ links }) => {
      showLinks(links, status);
      explain(find("#links"), links.length ? "" : "No links are configured.");
    }),
    showSection("#calls", "calls", { limit: mostRows }, showCalls),
    showSection("#ccbs", "ccbs", { limit: mostRows }, showRequests),
    refreshLadders(),
  ]);
  answered = now();
  showStatus(status);
}

// showSection empties a section and says why, if the gateway has nothing for it, as on a standby.
async function showSection(selector, path, params, show) {
  try {
    show(await get(path, params));
  } catch (error) {
    if (!(error instanceof Refusal) || error.wantsToken) throw error;
    const section = find(selector);
    find(".items", section).replaceChildren();
    find(".count", section)?.replaceChildren();
    explain(section, reasonOf(error));
  }
}

function showStatus(status) {
  const down = status.state === "standby" ? 0 : status.links - status.links_up;
  document.title = `${down ? `(${down} down) ` : ""}${status.mni} · isigw`;
  setText(find("#mni"), status.mni);
  setText(find("#about"), [status.redundancy?.name, status.version, `running for ${age(status.started)}`].filter(Boolean).join(" · "));
  find("#forget").hidden = !token.get();
  const troubles = [
    status.store.failure && `The store cannot be written, so new CCBS requests are denied: ${status.store.failure}.`,
    status.redundancy?.failure && `The pair's store does not answer: ${status.redundancy.failure}.`,
    status.needs_restart && `These settings wait for a restart: ${status.needs_restart.join(", ")}.`,
  ];
  showState(status.state, status.state === "active" ? "good" : "warn", troubles.filter(Boolean).join(" "));
  if (paused) showPaused();
}

function showState(state, tone, alert) {
  setText(find("#state"), state);
  find("#state").className = `state ${tone}`;
  setText(find("#alert"), alert);
  find("#alert").className = tone === "bad" ? "bad" : "warn";
  find("#alert").hidden = alert === "";
  main.classList.toggle("stale", tone === "bad");
}

function showLost() {
  document.title = `(no answer) ${find("#mni").textContent} · isigw`;
  showState("no answer", "bad", `The gateway does not answer, and the console keeps trying.${answered ? ` Below is how things stood at ${clock(answered)}.` : ""}`);
}

function showPaused() {
  showState("paused", "over", answered ? `The console is paused, and shows how things stood at ${clock(answered)}. The gateway goes on.` : "");
}

function askForToken(refusal) {
  token.set(null);
  showState("locked", "over", "");
  setText(find("#refusal"), refusal);
  main.hidden = find("#forget").hidden = true;
  login.hidden = false;
  find("#token").focus();
}

login.addEventListener("submit", (event) => {
  event.preventDefault();
  token.set(find("#token").value.trim());
  login.reset();
  login.hidden = true;
  setPaused(false);
});

find("#forget").addEventListener("click", () => {
  token.set(null);
  location.reload();
});

function setPaused(wanted) {
  paused = wanted;
  setText(pause, paused ? "Resume" : "Pause");
  if (paused) showPaused();
  refresh();
}

pause.addEventListener("click", () => setPaused(!paused));

// The theme is the system's until the other one is chosen.
const theme = remembered("localStorage", "isigw-theme");
const systemIsDark = matchMedia("(prefers-color-scheme: dark)");
const isDark = () => (theme.get() ? theme.get() === "dark" : systemIsDark.matches);

function showTheme() {
  document.documentElement.style.colorScheme = isDark() ? "dark" : "light";
  setText(find("#theme"), isDark() ? "Light" : "Dark");
}

find("#theme").addEventListener("click", () => {
  const dark = !isDark();
  theme.set(dark === systemIsDark.matches ? null : dark ? "dark" : "light");
  showTheme();
});
systemIsDark.addEventListener("change", showTheme);
document.addEventListener("visibilitychange", refresh);
showTheme();
refresh();
