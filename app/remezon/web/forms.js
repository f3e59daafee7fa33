// Buttons and forms that say how they ended.
import { h } from "./dom.js";
import { t } from "./words.js";

async function attempt(button, output, work) {
  button.disabled = true;
  output.className = "";
  try {
    output.replaceChildren((await work()) ?? t("done"));
  } catch (error) {
    output.className = "bad";
    output.replaceChildren(error.message);
  }
  button.disabled = false;
}

export function action(text, work, question) {
  const output = h("output");
  const onclick = ({ target }) => (!question || confirm(question)) && attempt(target, output, async () => void (await work()));
  return h("span.row", null, h("button", { onclick }, text), output);
}

export const field = (name, attributes, text = t(name)) =>
  h(attributes.wide ? "label.wide" : "label", null, text, h("input", { name, step: "any", ...attributes, wide: null }));

export const choice = (name, options, text = t(name)) =>
  h("label", null, text, h("select", { name }, Object.entries(options).map(([value, words]) => h("option", { value }, words))));

export function form(submit, fields, work) {
  const [button, output] = [h("button", null, submit), h("output")];
  const onsubmit = (event) => {
    event.preventDefault();
    const data = new FormData(event.target);
    attempt(button, output, () => work(Object.fromEntries(data), data));
  };
  return h("form", { onsubmit }, fields, button, output);
}
