"""The check that `make lint` runs has to be able to fail."""

import subprocess

from tests.needs import ROOT, node_module, program

LACKING = {
    "a.js": (
        "node.replaceChildren(); [1].at(0); structuredClone(1);",
        "replaceChildren",
        "at",
        "structuredClone",
    ),
    "b.js": ("class A { static { A.b = 1; } }", "some of its syntax"),
    "plain.js": ("const a = () => 1;", "not ES5"),
    "a.css": (
        "a:is(b) { inset: 0; height: 1dvh; color: color-mix(in srgb, red, blue) }",
        ":is",
        "inset",
        "the unit dvh",
        "color-mix()",
    ),
    "plain.css": ("a { display: grid; color: var(--a) }", "display: grid", "var()"),
    "a.html": ("<dialog></dialog><p inert></p>", "<dialog>", "inert"),
}


def test_it_names_what_an_old_television_or_phone_lacks(tmp_path):
    node_module("esbuild")
    for name, (text, *_) in LACKING.items():
        (tmp_path / name).write_text(text)
    command = [program("node"), ROOT / "scripts/old-browsers.mjs", tmp_path]
    ran = subprocess.run(command, capture_output=True, text=True)
    wanted = [f"{name}: {what}" for name, (_, *lacks) in LACKING.items() for what in lacks]
    assert ran.returncode == 1 and [line for line in wanted if line not in ran.stdout] == []
