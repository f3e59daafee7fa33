// Bundles the page into the Python package, with the licences of what it holds.
import { copyFileSync, existsSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { build } from "esbuild";

const out = "../app/remezon/web/built";
rmSync(out, { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: { page: "src/main.tsx" },
  outdir: out,
  bundle: true,
  splitting: true,
  minify: true,
  metafile: true,
  format: "esm",
  target: "es2022",
  loader: { ".png": "dataurl" },
  external: ["../words/page.js"], // the service makes it from the catalogue
  logLevel: "warning",
});
for (const name of ["swagger-ui-bundle.js", "swagger-ui.css"]) {
  copyFileSync(join("node_modules/swagger-ui-dist", name), join(out, name));
}
const bundled = Object.keys(metafile.inputs).map((path) => path.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0]);
const licences = [...new Set([...bundled, "node_modules/swagger-ui-dist"])].filter((each) => each && existsSync(each));
const textOf = (folder) =>
  readdirSync(folder)
    .filter((name) => /^licen[cs]e/i.test(name))
    .map((name) => `${folder.split("node_modules/").at(-1)}\n\n${readFileSync(join(folder, name), "utf8")}`);
writeFileSync(join(out, "LICENSES.txt"), licences.flatMap(textOf).join("\n\n"));
