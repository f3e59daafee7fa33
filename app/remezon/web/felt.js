// The questionnaire. An answer waits in the phone until the service has taken it.
import { fill, h } from "./dom.js";
import { speaker } from "./language.js";
import catalogue from "./words/questionnaire.js";

const { language, t, otherLanguages } = speaker(catalogue, "es");
// The score of each choice, as in the USGS's "Did You Feel It?".
const NO_YES = [0, 1];
const SCORES = { motion: [1, 2, 3, 4, 5], reaction: [0, 1, 2, 3, 4, 5], stand: NO_YES, shelf: [0, 1, 2, 3], picture: NO_YES, furniture: NO_YES, damage: [0, 0.5, 0.75, 1, 2, 3] };
const status = h("p", { role: "status" });
const waiting = () => JSON.parse(localStorage.getItem("answers") ?? "[]");
const keep = (answers) => localStorage.setItem("answers", JSON.stringify(answers));
let position;

async function send() {
  for (const answer of waiting()) {
    const options = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(answer), signal: AbortSignal.timeout(15000) };
    const reply = await fetch("api/v1/felt", options).catch(() => null);
    if (!reply?.ok && reply?.status !== 422) return (status.textContent = t("saved"));
    keep(waiting().filter((each) => each.key !== answer.key));
    status.textContent = reply.ok ? t("thanks") : t("refused");
  }
}

function submit(event, places) {
  event.preventDefault();
  const { place, when, time, ...given } = Object.fromEntries(new FormData(event.target));
  // Only the cell leaves the phone.
  const [latitude, longitude] = (place ? places[place].slice(1) : position).map((degrees) => +((Math.floor(degrees * 100) + 0.5) / 100).toFixed(3));
  const key = [...crypto.getRandomValues(new Uint8Array(12))].map((byte) => byte.toString(16).padStart(2, "0")).join("");
  const indices = Object.fromEntries(Object.entries(given).map(([name, index]) => [name, +index]));
  keep([...waiting(), { ...indices, felt: given.felt === "1", latitude, longitude, time: new Date({ now: Date.now(), other: time }[when] ?? when).toISOString(), key }]);
  event.target.remove();
  send();
}

function question(name, scores, required) {
  const [text, ...choices] = t(name).split("|");
  return h("fieldset", null, h("legend", null, text), choices.map((choice, n) => h("label", null, h("input", { type: "radio", name, value: scores[n], required }), choice)));
}

// Nothing is filled in: an answer is used only if its time is an earthquake's.
function whenQuestion(earthquakes) {
  const time = h("input", { type: "datetime-local", name: "time", disabled: true, required: true, "aria-label": t("otherTime") });
  const clock = (each) => new Date(each).toLocaleString(language, { weekday: "long", day: "numeric", hour: "2-digit", minute: "2-digit", hourCycle: "h23" });
  const choices = [...earthquakes.map((each) => [each, clock(each)]), ["now", t("justNow")], ["other", t("otherTime")]];
  return h("fieldset", { onchange: ({ target }) => target.name === "when" && (time.disabled = target.value !== "other") },
    h("legend", null, t("when")), choices.map(([value, text]) => h("label", null, h("input", { type: "radio", name: "when", value, required: true }), text)), time);
}

async function show() {
  document.documentElement.lang = language;
  document.title = t("title");
  const { items: places = [], earthquakes = [] } = await fetch("api/v1/felt/places").then((reply) => reply.json()).catch(() => ({}));
  const select = h("select", { name: "place", required: true }, h("option", { value: "" }, "–"), places.map(([name], value) => h("option", { value }, name)));
  const locate = () => navigator.geolocation.getCurrentPosition(({ coords }) => {
    position = [coords.latitude, coords.longitude];
    Object.assign(select, { required: false, value: "" }).options[0].text = t("here");
  }, () => (status.textContent = t("noPosition")));
  const more = h("div", { hidden: true }, Object.entries(SCORES).map(([name, scores]) => question(name, scores)));
  fill("felt",
    h("div.languages", null, ...otherLanguages.map((each) => h("button.other", ...each))),
    h("h1", null, document.title),
    h("p", null, t("notHelp")),
    status,
    h("form", { onsubmit: (event) => submit(event, places), onchange: ({ currentTarget }) => (more.hidden = currentTarget.elements.felt.value !== "1") },
      question("felt", NO_YES, true),
      h("label", null, t("where"), select),
      h("button", { type: "button", onclick: locate }, t("locate")),
      whenQuestion(earthquakes),
      more,
      h("button.send", null, t("send"))));
}

show().then(send);
addEventListener("online", send);
setInterval(send, 20000 + 20000 * Math.random());
navigator.serviceWorker?.register("felt-worker.js", { scope: "felt" }).catch(() => null);
