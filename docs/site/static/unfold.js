// A link to a notebook's cell shows its code, even if that or the appendix around it is folded.
function unfoldTarget() {
  const cell = document.getElementById(location.hash.slice(1))?.closest("div.cell");
  if (!cell) return;
  for (const fold of [cell.closest("details"), cell.querySelector("details.hide")]) {
    if (fold) fold.open = true;
  }
  cell.scrollIntoView({ behavior: "instant" });
}

// After `load`, the images above the cell have taken their room.
addEventListener("load", unfoldTarget);
addEventListener("hashchange", unfoldTarget);
