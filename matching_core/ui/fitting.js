// Keeps charts whole, on any screen and on paper.
if (!window.fitsCharts) {
  window.fitsCharts = true;
  const LOOK_EVERY = 200; // milliseconds
  const plots = () => document.querySelectorAll(".js-plotly-plot");

  // Python does not know how wide a chart will be, and Plotly lets a long label run off its side.
  // Such a label is moved back in, and made smaller if it is wider than the whole chart.
  const bringLabelsIn = (plot) => {
    const labels = [...plot.querySelectorAll("text:not(.hoverlayer text)")];
    for (const label of labels) label.style.translate = label.style.scale = "";
    const room = plot.querySelector(".main-svg").getBoundingClientRect();
    const overhang = ({ left, right }) => Math.max(room.left - left, 0) - Math.max(right - room.right, 0);
    const strays = labels.filter((label) => {
      const { left, right, width } = label.getBoundingClientRect();
      // One that lies wholly outside is for data beyond the scale.
      return width && right > room.left && left < room.right && (left < room.left || right > room.right);
    });
    for (const label of strays) {
      const before = label.getBoundingClientRect();
      if (before.width > room.width) label.style.scale = room.width / before.width;
      const after = label.getBoundingClientRect();
      label.style.translate = `${overhang(after)}px ${before.bottom - after.bottom}px`;
    }
  };

  // Nothing says when Streamlit has made a chart. A drag is not held up: its last view is fitted on release.
  const isFitted = new WeakMap();
  setInterval(() => {
    if (document.body.classList.contains("dragging")) return;
    for (const plot of plots()) {
      if (isFitted.get(plot) || !plot.on || !plot.querySelector(".main-svg")) continue;
      if (!isFitted.has(plot)) plot.on("plotly_afterplot", () => isFitted.set(plot, false));
      isFitted.set(plot, true);
      bringLabelsIn(plot);
    }
  }, LOOK_EVERY);
  window.chartsAreFitted = () => [...plots()].every((plot) => isFitted.get(plot));

  // A browser prints a page without letting it redraw its charts. So just before, the page is given the paper's
  // width (see look.py), and each chart is drawn for the room that it then has.
  const layOut = (isPrinting) => {
    document.documentElement.classList.toggle("printing", isPrinting);
    for (const plot of plots()) {
      const { clientWidth: width, clientHeight: height } = plot.closest(".stPlotlyChart");
      if (!width || !height) continue;
      window.Plotly.relayout(plot, { width, height });
      bringLabelsIn(plot);
    }
  };
  addEventListener("beforeprint", () => layOut(true));
  addEventListener("afterprint", () => layOut(false));
}
