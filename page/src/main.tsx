import "leaflet/dist/leaflet.css";
import "uplot/dist/uPlot.min.css";
import "./page.css";
import { render } from "preact";
import { App } from "./app";
import { language } from "./words";

document.documentElement.lang = language;
render(<App />, document.body);
