"""Fail on a broken link or download, a load from the network, or a private name in the site."""

import re
import sys
from collections.abc import Iterator
from pathlib import Path
from urllib.parse import unquote, urlsplit

from bs4 import BeautifulSoup


def faults(site: Path) -> Iterator[str]:
    pages = {
        path.resolve(): BeautifulSoup(path.read_bytes(), "html.parser")
        for path in site.rglob("*.html")
        if "_static" not in path.relative_to(site).parts
    }
    if not pages:
        yield f"{site} has no pages"
    anchors = {path: {tag["id"] for tag in page.select("[id]")} for path, page in pages.items()}
    for path, page in pages.items():
        for entry in page.select("dt.sig"):
            if private := re.search(r"\b_\w+|residlife_tool", entry.get_text()):
                yield f"{path}: shows the private name {private[0]}"
        for tag in page.select("[href], [src]"):
            address = str(tag.get("href", tag.get("src")))
            url = urlsplit(address)
            target = (path.parent / unquote(url.path)).resolve() if url.path else path
            if url.scheme or url.netloc:
                if tag.name != "a" and url.scheme != "data":
                    yield f"{path}: loads {address} from the network"
            elif not target.exists():
                yield f"{path}: {address} does not exist"
            elif url.fragment and unquote(url.fragment) not in anchors.get(target, ()):
                yield f"{path}: {address} has no such anchor"


def download_faults(site: Path) -> Iterator[str]:
    """A notebook that leaves the site must name a wheel that the site offers."""
    wheels = [path.name for path in site.glob("_downloads/*/*.whl")]
    notebooks = list(site.glob("_downloads/*/*.ipynb"))
    if not notebooks:
        yield f"{site} offers no notebooks"
    for path in notebooks:
        if not any(wheel in path.read_text(encoding="utf-8") for wheel in wheels):
            yield f"{path}: names no wheel that the site offers"


if __name__ == "__main__":
    built = Path(sys.argv[1])
    sys.exit("\n".join([*faults(built), *download_faults(built)]) or None)
