// The brigades' form. A report stays in the phone, in sight, until the service has taken it.
// @ts-check
import { fill, h } from "./dom.js";
import { speaker } from "./language.js";
// @ts-expect-error: the service makes it from the catalogue
import catalogue from "./words/field.js";

const { language, t, otherLanguages } = speaker(catalogue, "es");
const FIGURES = ["dwellings_destroyed", "dwellings_uninhabitable", "homeless", "injured", "deaths"];
const PATIENCE_MS = 15000;
const WEEK_MS = 7 * 864e5;
const MOST_SHOWN = 20; // of those that were sent
const kept = (name, otherwise) => JSON.parse(localStorage.getItem(`field ${name}`)) ?? otherwise;
const keep = (name, value) => localStorage.setItem(`field ${name}`, JSON.stringify(value));
const status = h("p", { role: "status" });
const say = (text) => ((status.textContent = text), status.scrollIntoView());
let sending = false;

// Gives a status of 0 when there is no signal.
async function call(path, method = "GET", body = null) {
  const headers = { Authorization: `Bearer ${kept("token")}`, "Content-Type": "application/json" };
  const patience = new AbortController();
  setTimeout(() => patience.abort(), PATIENCE_MS);
  try {
    const reply = await fetch(`api/v1/${path}`, { method, headers, body: body && JSON.stringify(body), signal: patience.signal });
    const content = reply.status === 204 ? {} : await reply.json();
    return { status: reply.status, ok: reply.ok, content, why: content[`detail_${language}`] ?? content.detail };
  } catch {
    return { status: 0 };
  }
}

function change(key, values) {
  keep("reports", kept("reports", []).map((each) => (each.key === key ? { ...each, ...values } : each)));
  showReports();
}

// A phone's clock may be wrong, so it says how long a report has waited, and not when it was made.
// One that is taken back while it waits is sent first: it may have arrived, and only the reply been lost.
async function send() {
  if (sending) return;
  sending = true;
  for (let next; (next = kept("reports", []).find((each) => ["waiting", "takingBack"].includes(each.state))); ) {
    const { key, event, body, made, id } = next;
    const reply = id
      ? await call(`events/${event}/field-reports/${id}/taken-back`, "PUT")
      : await call(`events/${event}/field-reports`, "POST", { ...body, key, waited_s: Math.max(Date.now() - made, 0) / 1000 });
    const now = kept("reports", []).find((each) => each.key === key).state; // it may have been taken back meanwhile
    if (reply.ok) change(key, id ? { state: "takenBack" } : { id: reply.content.id, why: reply.content.warnings.map((each) => each[`message_${language}`] ?? each.message).join(" "), state: now === "waiting" ? "sent" : now });
    else if ([404, 422].includes(reply.status)) change(key, { state: id ? "sent" : "refused", why: reply.why });
    else {
      if ([401, 403].includes(reply.status)) askForToken(t("badToken"));
      break;
    }
  }
  sending = false;
}

function showReports() {
  const reports = kept("reports", []).reverse();
  const line = ({ key, name: district, body, state, why, made }) => h("li", null,
    h("b", null, district), ` · ${new Date(made).toLocaleTimeString(language, { timeStyle: "short", hourCycle: "h23" })} · `,
    FIGURES.filter((name) => name in body).map((name) => `${t(name)}: ${body[name]}`).join("; "), ` (${t(body.complete ? "isComplete" : "isPartial")})`,
    h(["sent", "takenBack"].includes(state) && !why ? "div" : "div.bad", null, t(state), " ", why),
    ["waiting", "sent"].includes(state) && h("button", { "data-key": key, onclick: () => confirm(t("sureTakeBack")) && (change(key, { state: "takingBack" }), send()) }, t("takeBack")));
  fill("reports", reports.length > 0 && [h("h2", null, t("yours")), h("ul", null, reports.filter((each, n) => n < MOST_SHOWN || !["sent", "takenBack"].includes(each.state)).map(line))]);
}

function submit(event) {
  event.preventDefault();
  const { earthquake, district, by, complete, ...given } = /** @type {Record<string, string>} */ (Object.fromEntries(new FormData(event.target)));
  const figures = Object.entries(given).filter(([, text]) => text.trim()).map(([name, text]) => [name, +text.replace(/\D/g, "")]);
  if (!figures.length) return say(t("noFigure"));
  if (complete === "1" && figures.filter(([name]) => String(name).startsWith("dwellings")).length === 1) return say(t("bothDwellings"));
  const key = [...crypto.getRandomValues(new Uint8Array(12))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  const named = kept("earthquakes").find(({ id }) => id === earthquake).districts[district];
  const body = { district: named.id ?? named.name, by, complete: complete === "1", ...Object.fromEntries(figures) };
  keep("reports", [...kept("reports", []), { key, event: earthquake, name: named.name, body, made: Date.now(), state: "waiting" }]);
  keep("by", by);
  status.textContent = "";
  showForm(earthquake);
  document.getElementById("reports").scrollIntoView();
  send();
}

// The hardest of the week comes first, since a count belongs to the main shock. A drill leads only while it is in front.
async function refresh() {
  const { content: front, status: code } = await call("events/foremost");
  if (code === 401) return askForToken(t("badToken"));
  if (code !== 200) return;
  const earthquakes = [];
  const lately = [front.event, ...front.others].filter((one) => one?.region && Date.parse(front.event.time) - Date.parse(one.time) < WEEK_MS);
  const weight = (one) => (one.simulated === front.event.simulated ? 100 : 0) + one.max_mmi;
  for (const each of lately.sort((one, other) => weight(other) - weight(one)).slice(0, 6)) {
    const { content, ok } = await call(`events/${each.id}/districts`);
    if (!ok) return;
    const districts = content.items.filter(({ basis }) => basis !== "place").map(({ name, id }) => ({ name, id })).sort((one, other) => one.name.localeCompare(other.name, language));
    const when = new Date(each.time).toLocaleString(language, { dateStyle: "medium", timeStyle: "short", hourCycle: "h23" });
    if (districts.length) earthquakes.push({ id: each.id, districts, label: [each.simulated && t("drill"), when, each.magnitude && `M ${each.magnitude.toFixed(1)}`, each.region].filter(Boolean).join(" · ") });
  }
  const changed = JSON.stringify(earthquakes) !== JSON.stringify(kept("earthquakes"));
  keep("earthquakes", earthquakes);
  if (changed && !document.querySelector("#form [data-typed]")) showForm();
}

function askForToken(why) {
  if (document.querySelector("form")?.elements["token"]?.value) return;
  status.textContent = why;
  const onsubmit = (event) => {
    event.preventDefault();
    keep("token", event.target.elements.token.value.trim());
    status.textContent = "";
    start();
  };
  fill("form", h("form", { onsubmit }, h("label", null, t("token"), h("input", { name: "token", type: "password", required: true, pattern: "\\s*[\\w\\-]+\\s*" })), h("button.send", null, t("enter"))));
}

function showForm(chosen) {
  const earthquakes = kept("earthquakes", []);
  showReports();
  if (!earthquakes.length) return fill("form", h("p", null, t("noEarthquake")));
  const { id, districts } = earthquakes.find((each) => each.id === chosen) ?? earthquakes[0];
  const twice = (name) => districts.filter((each) => each.name === name).length > 1;
  fill("form", h("form", { onsubmit: submit, oninput: ({ currentTarget }) => (currentTarget.dataset.typed = "1") },
    h("label", null, t("earthquake"), h("select", { name: "earthquake", onchange: ({ target }) => showForm(target.value) }, earthquakes.map((each) => h("option", { value: each.id, selected: each.id === id }, each.label)))),
    h("label", null, t("district"), h("select", { name: "district", required: true }, h("option", { value: "" }, "–"), districts.map((each, value) => h("option", { value }, each.name, twice(each.name) && ` (${each.id})`)))),
    h("p", null, t("inAll")),
    FIGURES.map((name) => h("label", null, t(name), h("input", { name, inputmode: "numeric", autocomplete: "off", pattern: " *(\\d{1,8}|\\d{1,3}([., ]\\d{3}){1,2}) *", title: t("wholeNumber") }))),
    h("fieldset", null, h("legend", null, t("howComplete")), [["0", "partial"], ["1", "complete"]].map(([value, text]) => h("label", null, h("input", { type: "radio", name: "complete", value, required: true }), t(text)))),
    h("label", null, t("by"), h("input", { name: "by", required: true, maxlength: 200, value: kept("by", "") })),
    h("button.send", null, t("send"))));
}

function start() {
  showReports();
  if (!kept("token")) return askForToken("");
  showForm();
  send().then(refresh);
}

document.documentElement.lang = language;
document.title = t("title");
fill("field", h("div.languages", null, ...otherLanguages.map((each) => h("button.other", ...each))), h("h1", null, document.title), h("p", null, t("notHelp")), status, h("div", { id: "form" }), h("div", { id: "reports", "aria-live": "polite" }));
start();
const again = () => kept("token") && !document.querySelector("[name=token]") && send().then(refresh);
addEventListener("online", again);
setInterval(again, 20000 + 20000 * Math.random());
navigator.serviceWorker?.register("field-worker.js", { scope: "field" }).catch(() => null);
