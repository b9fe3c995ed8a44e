"""Whether what the page shows now can be read and reached, by everyone and on every screen."""

from pathlib import Path

from playwright.sync_api import expect

AXE = Path(__file__).parents[2] / "frontend" / "node_modules" / "axe-core" / "axe.min.js"
TABLETS = [{"width": 1024, "height": 768}, {"width": 768, "height": 1024}]

# A colour in mid-transition is nobody's design, so those are finished first.
_SCAN = """async (only) => {
  for (const each of document.getAnimations()) {
    if (each.effect.getComputedTiming().endTime < Infinity) each.finish();
  }
  const options = { resultTypes: ["violations"], preload: false, ...(only && { runOnly: only }) };
  const { violations } = await axe.run(document, options);
  return violations
    .filter(({ impact }) => impact === "serious" || impact === "critical")
    .flatMap(({ id, nodes }) => nodes.map((n) => `${id}: ${n.html} ${n.failureSummary}`));
}"""

# Text is clipped where it passes the side of a box that hides its overflow, with no ellipsis.
_MISFITS = """async () => {
  await new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn)));
  const found = [];
  for (const box of document.querySelectorAll("html, main, .column, .panel-body, [role=dialog]")) {
    if (box.scrollWidth > box.clientWidth + 1 && !box.matches(".plot > *")) {
      found.push(`scrolls sideways: ${box.className} ${box.textContent.slice(0, 40)}`);
    }
  }
  const texts = document.createTreeWalker(document.body, NodeFilter.SHOW_TEXT);
  const range = document.createRange();
  while (texts.nextNode()) {
    const text = texts.currentNode;
    const shown = text.parentElement.checkVisibility({ visibilityProperty: true });
    if (!shown || !text.data.trim() || text.parentElement.matches("textarea")) continue;
    range.selectNode(text);
    const { left, right } = range.getBoundingClientRect();
    for (let box = text.parentElement; box; box = box.parentElement) {
      const { overflowX, textOverflow, position } = getComputedStyle(box);
      if (overflowX === "visible" && position === "fixed") break;
      if (overflowX === "visible") continue;
      const edges = box.getBoundingClientRect();
      const cut = edges.width > 1 && (left < edges.left - 1 || right > edges.right + 1);
      if (cut && textOverflow !== "ellipsis") found.push(`clipped: ${text.data}`);
      break;
    }
  }
  const [note, tools] = [".scene-note", ".scene-tools"].map((name) =>
    document.querySelector(name)?.getBoundingClientRect());
  if (note?.width && note.right > tools?.left && note.top < tools?.bottom) {
    found.push("a note covers the camera's buttons");
  }
  for (const stop of document.querySelectorAll(".command-bar button, .armed-strip button")) {
    const { x, y, width, height } = stop.getBoundingClientRect();
    const hit = document.elementFromPoint(x + width / 2, y + height / 2);
    if (!stop.contains(hit)) found.push(`out of reach: ${stop.textContent}`);
  }
  return found;
}"""


def faults(page):
    """Axe's serious findings in both themes, and what does not fit a laptop or a tablet."""
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE.read_text())
    found = page.evaluate(_SCAN) + page.evaluate(_MISFITS)
    _use_theme(page, "dark")
    found += page.evaluate(_SCAN, ["color-contrast", "link-in-text-block"])
    _use_theme(page, "light")
    usual = page.viewport_size
    for size in TABLETS:
        page.set_viewport_size(size)
        found += [f"at {size['width']} px, {fault}" for fault in page.evaluate(_MISFITS)]
    page.set_viewport_size(usual)
    return found


def assert_legible(page):
    found = faults(page)
    assert not found, "\n".join(found)


def _use_theme(page, theme):
    page.emulate_media(color_scheme=theme)
    expect(page.locator(".app")).to_contain_class(theme)
