// Chooses the view, and draws it again when there is news.
import { call, listen, session } from "./api.js";
import { fill, h, link, route } from "./dom.js";
import { showEvent } from "./event.js";
import * as map from "./map.js";
import { age, language, t } from "./words.js";

const REAL_GOES_FIRST_MS = 6 * 3.6e6;
let about, lostAt, newer, newestSeen, drawing, again;

function drawBar() {
  const [view = "", id] = route().path;
  const switchLanguage = () => {
    localStorage.setItem("language", language === "es" ? "en" : "es");
    location.reload();
  };
  fill("bar",
    h("a.brand", { href: "#/", "aria-label": "Remezón" }, h("img", { src: "static/icon.svg", alt: "", width: 28, height: 28 }), h("span", null, "Remezón")),
    h("nav", { "aria-label": t("menu") }, link("#/", t("latest"), !view), link("#/events", t("events"), view === "events" && !id), link("#/network", t("network"), view === "network")),
    h("button", { onclick: switchLanguage, lang: language === "es" ? "en" : "es" }, t("otherLanguage")),
    link("#/operator", t(session() ? "operator" : "signIn"), view === "operator"));
}

function drawAlerts() {
  const network = about?.network;
  const alerts = [
    lostAt && h("p", null, t("offline", lostAt.toLocaleTimeString(language, { hourCycle: "h23" }))),
    !lostAt && network?.quiet && !network.simulated && h("p", null, t("quiet", network.heard, network.stations)),
    newer && h("p.news", null, link(`#/events/${newer}`, t("newer"))),
  ].filter(Boolean);
  document.body.classList.toggle("offline", Boolean(lostAt));
  if (alerts.map((each) => each.textContent).join("") !== document.getElementById("alerts").textContent) fill("alerts", alerts);
}

// A drill never pushes a recent real earthquake off the screen.
async function latest() {
  const { items } = await call("events?limit=5");
  return items.find((each) => !each.simulated && Date.now() - new Date(each.time) < REAL_GOES_FIRST_MS) ?? items[0];
}

async function drawView(onNews) {
  const [view, id] = route().path;
  const newest = await latest();
  newestSeen ??= newest?.id ?? "";
  if (!view || id === newest?.id) newestSeen = newest?.id ?? "";
  newer = newest && newest.id !== newestSeen ? newest.id : null;
  drawAlerts();
  document.body.classList.toggle("listing", view === "operator" || (view === "events" && !id));
  if (view === "events" && id) return showEvent(encodeURIComponent(id), about);
  if (!view && newest) return showEvent(newest.id, about);
  const between = await import("./between.js");
  if (view === "events") return between.showEvents(about);
  if (view === "network") return between.showNetwork(about);
  if (view !== "operator") return between.showEmpty(about);
  if (onNews) return;
  await between.plainMap(about, t("operator"));
  return (await import("./operator.js")).showOperator(about);
}

// One drawing at a time, so that a slow reply never paints over a newer one.
async function draw(onNews) {
  if (drawing) return void (again = { onNews: onNews && again?.onNews !== false });
  drawing = true;
  drawBar();
  try {
    await drawView(onNews);
  } catch (error) {
    if (error.status === 401) sessionStorage.removeItem("session");
    if (error instanceof TypeError || error.status >= 500) setTimeout(draw, 4000, true);
    if (error instanceof TypeError && !/fetch|network|load/i.test(error.message)) console.error(error);
    else if (error instanceof TypeError || error.status >= 500) connected(false);
    else {
      fill("lead", h("h1", null, t("failed")), h("p", null, error.message));
      for (const id of ["panel", "layers", "legend"]) fill(id);
      map.draw({});
    }
  }
  drawing = false;
  const next = again;
  again = null;
  if (next) draw(next.onNews);
}

function connected(now) {
  const back = now && lostAt;
  lostAt = now ? null : lostAt ?? new Date();
  drawAlerts();
  if (back) draw(true);
}

async function begin() {
  document.documentElement.lang = language;
  drawBar();
  try {
    if ((await call("session")).must_sign_in) return (await import("./operator.js")).showSignIn();
    about = await call("about");
  } catch {
    connected(false);
    return setTimeout(begin, 3000);
  }
  map.start(about);
  addEventListener("hashchange", () => draw(false));
  listen(() => draw(true), connected);
  draw(false);
  setInterval(() => document.querySelectorAll("[data-since]").forEach((each) => (each.textContent = age(each.dataset.since))), 1000);
  setInterval(async () => {
    if (lostAt) return;
    about = await call("about").catch(() => about);
    if (route().path[0] === "network") draw(true);
    else drawAlerts();
  }, 10000);
}

begin();
