// Holds the page to Chromium 85 and iOS 15, and the plain page to ES5 and Chromium 38, by MDN's data.
//   node scripts/old-browsers.mjs FOLDER   lists what those browsers lack, and fails if there is any
//   node scripts/old-browsers.mjs --shim   prints a script that takes from a browser all that they lack

import { readdirSync, readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { extname, join } from "node:path";
import { parse, tokenizer } from "acorn";
import { transformSync } from "esbuild";

const data = createRequire(import.meta.url)("@mdn/browser-compat-data");

const OLDEST = { chrome: 85, safari_ios: 15 };
const OLDEST_PLAIN = { chrome: 38, safari_ios: 9 };
// Before 91, Chromium fails only on an optional call with a spread that is not its last argument.
const OLDEST_SYNTAX = { target: ["chrome85", "ios15"], supported: { "optional-chain": true } };
const IS_PLAIN = /^(gate|plain)\./;
// Each is tested for before it is used.
const OPTIONAL = new Set(["wakeLock", "bluetooth", "audioSession", "replaceAll"]);

const isThere = (entry, version) =>
  !entry.prefix && !entry.alternative_name && !entry.flags && parseFloat(String(entry.version_added).replace("≤", "")) <= version && !(parseFloat(entry.version_removed) <= version);

function isLacking(feature, browsers) {
  const support = feature?.__compat?.support;
  return Boolean(support) && Object.entries(browsers).some(([name, version]) => ![support[name] ?? []].flat().some((entry) => isThere(entry, version)));
}

/** Every [owner, member, feature] of the language and the web's interfaces. A global has no member. */
function* members() {
  for (const [owner, feature] of Object.entries({ ...data.api, ...data.javascript.builtins })) {
    yield [owner, null, feature];
    for (const [key, member] of Object.entries(feature)) {
      const name = key.replace(/_static$/, "");
      if (!name.includes("_") && !name.startsWith("@") && name !== owner) yield [owner, name, member];
    }
  }
}

/** Types are not known, so this has the names that are lacking on everything that has them. */
function lackingNames(browsers) {
  const [lacking, present] = [new Set(), new Set()];
  for (const [owner, name, feature] of members()) {
    const isReachable = name === null || !isLacking(data.api[owner] ?? data.javascript.builtins[owner], browsers);
    if (isReachable) (isLacking(feature, browsers) ? lacking : present).add(name ?? owner);
  }
  return new Set([...lacking].filter((name) => !present.has(name)));
}

function* inScript(text, plain, browsers) {
  if (plain) {
    try {
      parse(text, { ecmaVersion: 5 });
    } catch (error) {
      yield `not ES5: ${error.message}`;
    }
  } else if (transformSync(text, OLDEST_SYNTAX).code !== transformSync(text).code) {
    yield "some of its syntax";
  }
  const lacking = lackingNames(browsers);
  const tokens = [...tokenizer(text, { ecmaVersion: "latest", sourceType: "module" })];
  for (const [index, { type, value }] of tokens.entries()) {
    const [before, after] = [tokens[index - 1]?.type.label, tokens[index + 1]?.type.label];
    const isCalled = after === "(" && [".", "?.", "new"].includes(before);
    const isGlobal = before !== "." && (after === "(" || after === ".") && (data.api[value] ?? data.javascript.builtins[value]);
    const isOfTheBrowser = before === "." && /^(navigator|document|window)$/.test(tokens[index - 2].value);
    if (type.label === "name" && lacking.has(value) && (isCalled || isGlobal || isOfTheBrowser)) yield value;
  }
}

function* inStyles(whole, browsers) {
  const { properties, selectors, types } = data.css;
  const text = whole.replace(/\/\*.*?\*\//gs, "").replace(/@supports[^{]*\{(?:[^{}]*\{[^}]*\})*\s*\}/g, "");
  const functions = { ...types, ...types.color, ...types.gradient };
  for (const [, name] of text.matchAll(/@([\w-]+)/g)) if (isLacking(data.css["at-rules"][name], browsers)) yield `@${name}`;
  for (const [, selector, body] of text.matchAll(/([^{}]*)\{([^{}]*)\}/g)) {
    if (/[;&]/.test(selector)) yield "nested rules";
    for (const [, name] of selector.matchAll(/:([\w-]+)/g)) if (isLacking(selectors[name], browsers)) yield `:${name}`;
    if (/:not\([^)]*[, >]/.test(selector)) yield ":not() with more than a simple selector";
    for (const [, name, value] of body.matchAll(/([\w-]+)\s*:([^;]*)/g)) {
      if (isLacking(properties[name], browsers)) yield name;
      for (const [word] of value.matchAll(/[a-z-]+/g)) if (isLacking(properties[name]?.[word], browsers) && name !== "cursor") yield `${name}: ${word}`;
      for (const [, called] of value.matchAll(/([\w-]+)\(/g)) if (isLacking(functions[called], browsers)) yield `${called}()`;
      for (const [, unit] of value.matchAll(/\d([dsl]v[a-z]+|cq[a-z]+|r?lh)\b/g)) yield `the unit ${unit}`;
    }
  }
}

function* inPage(text, browsers) {
  for (const [, tag, attributes] of text.matchAll(/<([a-z]\w*)([^>]*)>/g)) {
    if (isLacking(data.html.elements[tag], browsers)) yield `<${tag}>`;
    for (const [, name] of attributes.replace(/"[^"]*"/g, "").matchAll(/ ([\w-]+)/g)) {
      if (isLacking(data.html.elements[tag]?.[name] ?? data.html.global_attributes[name], browsers)) yield name;
    }
  }
}

function shim() {
  const gone = [...members()].filter(([owner, name, feature]) => isLacking(feature, OLDEST) && !(name && isLacking(data.api[owner], OLDEST)));
  return `for (const [owner, name] of ${JSON.stringify(gone.map(([owner, name]) => [owner, name]))}) {
    const holders = name ? [window[owner], window[owner]?.prototype, owner === "Window" && window] : [window];
    for (const holder of holders) if (holder) Reflect.deleteProperty(holder, name ?? owner);
  }`;
}

function check(folder) {
  for (const file of readdirSync(folder)) {
    const [text, plain] = [readFileSync(join(folder, file), "utf8"), IS_PLAIN.test(file)];
    const browsers = plain ? OLDEST_PLAIN : OLDEST;
    const found = { ".js": inScript(text, plain, browsers), ".css": inStyles(text, browsers), ".html": inPage(text, browsers) }[extname(file)];
    for (const what of new Set(found ?? [])) {
      if (OPTIONAL.has(what)) continue;
      console.log(`${file}: ${what} (it has to work in Chromium ${browsers.chrome} and iOS ${browsers.safari_ios})`);
      process.exitCode = 1;
    }
  }
}

if (process.argv[2] === "--shim") console.log(shim());
else check(process.argv[2]);
