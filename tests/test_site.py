"""The built site serves someone who has nothing else: in a browser, in the dark, and on a phone."""

import json
import re
import sys
import zipfile

import pytest

import residlife as rl
from browser import browse, needs_browser
from helpers import succeed
from residlife.compendium.paths import ROOT, essays

pytestmark = [pytest.mark.slow, pytest.mark.xdist_group("site")]

#: A browser's window cannot be as narrow as a phone, but a frame in it can.
VISIT = """<meta charset="utf-8"><iframe style="border: 0" width="%d" height="800"></iframe>
<script>onload = async () => {
  const frame = document.querySelector("iframe"), found = [];
  const pause = () => new Promise(done => setTimeout(done, 500));
  for (const address of %s) {
    await new Promise(done => { frame.onload = done; frame.src = address; });
    await pause();
    const page = frame.contentDocument, all = name => [...page.querySelectorAll(name)];
    found.push(await (async () => { %s })().catch(String));
  }
  document.body.textContent = JSON.stringify(found);
}</script>"""

#: The contrast of each piece of text in the outputs, by WCAG's formula.
CONTRASTS = """
page.documentElement.dataset.theme = "dark";
await pause();
const style = thing => frame.contentWindow.getComputedStyle(thing);
const parts = colour => colour.match(/[\\d.]+/g).map(Number);
const linear = c => (c <= 10 ? c / 3294.6 : ((c / 255 + 0.055) / 1.055) ** 2.4);
const light = ([r, g, b]) => 0.2126 * linear(r) + 0.7152 * linear(g) + 0.0722 * linear(b) + 0.05;
const behind = thing => {
  const colour = parts(style(thing).backgroundColor);
  return (colour[3] ?? 1) > 0.5 ? colour : behind(thing.parentElement);
};
const hasText = thing => [...thing.childNodes].some(n => n.nodeType == 3 && n.data.trim());
return all(".cell_output *:not(style)").filter(hasText).map(thing => {
  const ratio = light(parts(style(thing).color)) / light(behind(thing));
  return Math.max(ratio, 1 / ratio);
});"""


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    pytest.importorskip("myst_nb", reason="the dependency group `site` is not installed")
    folder = tmp_path_factory.mktemp("site")
    options = "--conf-dir", ROOT / "docs" / "site", "--quiet"
    succeed(sys.executable, "-m", "sphinx", "-M", "html", ROOT, folder, *options)
    return folder / "html"


def read(page):
    from bs4 import BeautifulSoup

    return BeautifulSoup(page.read_bytes(), "html.parser").article


def visit(pages, script, tmp_path, width=1300):
    """What the script returns on each page, by its path."""
    addresses = json.dumps([page.as_uri() for page in pages])
    (tmp_path / "visit.html").write_text(VISIT % (width, addresses, script), encoding="utf-8")
    flags = "--allow-file-access-from-files", "--virtual-time-budget=600000", "--dump-dom"
    dom = browse(tmp_path / "visit.html", tmp_path, *flags)
    return dict(zip(pages, json.loads(re.search("<body>(.*)</body>", dom, re.S)[1]), strict=True))


def test_the_front_page_offers_the_files_that_its_commands_name(site):
    section = read(site / "index.html").select_one("#installation")
    wheel, example = (site / link["href"] for link in section.select("a.download"))
    commands = section.pre.get_text()
    assert f'pip install "./{wheel.name}[lab]"' in commands and f"report {example.name}" in commands
    assert rl.read_lifetimes(example)["count"].sum() == 150
    with zipfile.ZipFile(wheel) as package:
        assert {f"residlife/_bundled/notebooks/{n}.ipynb" for n in essays()} <= {
            *package.namelist()
        }
    assert read(site / "README.html").select('a[href="index.html#installation"]')


def test_every_image_is_described_in_words(site):
    pages = [site / "figures" / "README.html", *site.glob("notebooks/*.html")]
    texts = [image["alt"] for page in pages for image in read(page).select("img")]
    assert len(texts) > 90
    assert [text for text in texts if " " not in text or text.endswith(".png")] == []


def test_the_manuals_names_lead_to_the_reference_whose_index_has_them_all(site):
    def linked(page):
        return {link["href"].partition("#residlife.")[2] for link in page.select("a[href]")}

    assert set(rl.__all__) <= linked(read(site / "docs" / "site" / "api" / "index.html").table)
    manual = read(site / "docs" / "library.html")
    names = [code for code in manual.select("code") if code.get_text() in rl.__all__]
    assert len(names) > 30
    assert [code.get_text() for code in names if not code.find_parent("a")] == []


@needs_browser
def test_every_exhibits_link_opens_on_the_code_that_saves_it(site, tmp_path):
    links = {}
    for link in read(site / "figures" / "README.html").find_all("a", string="Code"):
        page, anchor = link["href"].removeprefix("../").split("#")
        links.setdefault(site / page, []).append(anchor)
    assert sum(map(len, links.values())) > 24 and len(links) == 6
    script = f"""
    const lost = [];
    for (const anchor of {json.dumps({p.name: anchors for p, anchors in links.items()})}
                         [page.location.pathname.split("/").pop()]) {{
      page.location.hash = anchor;
      await pause();
      const code = page.getElementById(anchor).closest("div.cell").querySelector("pre");
      const top = code.getBoundingClientRect().top;
      const saves = /book\\.(figure|table)\\(|draw_estimates\\(/.test(code.textContent);
      if (!(saves && code.checkVisibility() && 0 < top && top < 400)) lost.push(anchor);
    }}
    return lost;"""
    assert [lost for lost in visit(list(links), script, tmp_path).values() if lost] == []


@needs_browser
def test_outputs_can_be_read_in_dark_mode(site, tmp_path):
    pages = [site / "notebooks" / f"{name}.html" for name in ("your_data", essays()[3])]
    for contrasts in visit(pages, CONTRASTS, tmp_path).values():
        assert len(contrasts) > 100 and min(contrasts) > 4.5


@needs_browser
def test_every_page_fits_a_phone(site, tmp_path):
    pages = [page for page in site.rglob("*.html") if page.relative_to(site).parts[0][0] != "_"]
    script = "return page.documentElement.scrollWidth - page.documentElement.clientWidth;"
    assert len(pages) > 25
    assert [page.name for page, over in visit(pages, script, tmp_path, 390).items() if over] == []


@needs_browser
def test_no_name_is_cut_off_in_the_references_side_bar(site, tmp_path):
    script = """
    const edge = all(".bd-sidebar-secondary")[0].getBoundingClientRect().right;
    return all(".toc-entry code").map(name => edge - name.getBoundingClientRect().right);"""
    pages = [site / "docs" / "site" / "api" / f"{name}.html" for name in ("predicting", "stress")]
    for room in visit(pages, script, tmp_path).values():
        assert len(room) > 10 and min(room) >= 0
