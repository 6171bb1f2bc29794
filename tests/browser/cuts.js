// What is cut on the page as it stands: see whole.py. A grid of data is left out, since it is made to scroll.
() => {
  // Pixels. A line of text has some blank room above and below its letters.
  const [SLACK, BLANK] = [1.5, 4];
  const found = new Set();
  const box = (element) => element.getBoundingClientRect();
  const quoted = (text) => `“${text.trim().slice(0, 50)}”`;
  const isShown = (element) => element.checkVisibility({ opacityProperty: true, visibilityProperty: true });
  const overSides = (inner, outer) => Math.max(outer.left - inner.left, inner.right - outer.right) > SLACK;
  const overEnds = (inner, outer) => Math.max(outer.top - inner.top, inner.bottom - outer.bottom) > BLANK;
  const screen = { left: 0, right: innerWidth };
  const isPutAway = (element) => element.closest(".stSidebar")?.clientWidth === 0 || element.closest("[aria-hidden=true]");
  const shown = (selector) => [...document.querySelectorAll(selector)].filter((one) => isShown(one) && !isPutAway(one));

  for (const part of shown('html, [data-testid="stMain"], [data-testid="stSidebarContent"]')) {
    if (part.scrollWidth > part.clientWidth + SLACK) found.add(`${part.dataset.testid ?? "the page"} scrolls sideways`);
  }

  for (const plot of shown(".js-plotly-plot")) {
    const name = plot.closest('[class*="st-key-chart-"]').className.match(/st-key-chart-(\S+)/)[1];
    const [drawn, room] = [box(plot.querySelector(".main-svg")), box(plot.closest('[class*="st-key-frame-"]'))];
    if (overSides(drawn, room) || overEnds(drawn, room)) found.add(`the chart ${name} is larger than its room`);
    for (const text of plot.querySelectorAll("text:not(.hoverlayer text)")) {
      if (!text.textContent.trim() || !isShown(text)) continue;
      const clipped = text.closest("[clip-path]");
      const clip = clipped && document.getElementById(clipped.getAttribute("clip-path").match(/#([^'")]+)/)[1]);
      const limits = [drawn];
      if (clip) {
        const [x, y, width, height] = ["x", "y", "width", "height"].map((side) => clip.firstChild[side].baseVal.value);
        const origin = clipped.getScreenCTM();
        limits.push(new DOMRect(origin.e + x, origin.f + y, width, height));
      }
      if (limits.some((limit) => overSides(box(text), limit) || overEnds(box(text), limit))) {
        found.add(`${quoted(text.textContent)} runs off the chart ${name}`);
      }
    }
  }

  const range = document.createRange();
  for (const element of shown(".stApp :not(svg, svg *, style, script, canvas *)")) {
    for (const text of element.childNodes) {
      if (text.nodeType !== Node.TEXT_NODE || !text.nodeValue.trim()) continue;
      range.selectNode(text);
      const written = box(range);
      let isCut = overSides(written, screen);
      for (let around = element; around; around = around.parentElement) {
        const { overflowX, overflowY, clipPath, display } = getComputedStyle(around);
        if (display === "contents") continue;
        // Text for a screen reader alone, and code, whose lines must not be broken.
        if (clipPath !== "none" || (overflowX !== "visible" && box(around).width <= 1) || around.matches("pre")) {
          isCut = false;
          break;
        }
        if (overflowX !== "visible" || around.matches(".stColumn, button")) isCut ||= overSides(written, box(around));
        if (overflowY === "hidden" && !around.querySelector('[data-testid="stMain"]')) {
          isCut ||= overEnds(written, box(around));
        }
      }
      if (isCut) found.add(`${quoted(text.nodeValue)} is cut`);
    }
  }

  for (const field of shown('input:not([type="range"], [type="checkbox"], [type="radio"], [type="file"])')) {
    if (field.scrollWidth > field.clientWidth + SLACK) found.add(`the field that holds ${quoted(field.value)} is cut`);
  }
  return [...found];
}
