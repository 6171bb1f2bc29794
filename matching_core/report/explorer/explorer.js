// Shows the view that Python computed for the sliders' position. See packing.py for the format.
(async () => {
  const heading = document.querySelector("h1");
  if (!window.DecompressionStream) {
    heading.textContent = "This browser is too old for the explorer. Please try one from 2023 or later.";
    return;
  }
  heading.textContent = "Opening…";
  const packed = atob(document.getElementById("pack").textContent);
  const bytes = new Uint8Array(packed.length).map((_, index) => packed.charCodeAt(index));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const pieces = (await new Response(stream).text()).split("\n");
  const piece = (number) => JSON.parse(pieces.at(number));
  const views = piece(-1);

  const sliders = [...document.querySelectorAll("input")];
  const stops = sliders.map((slider) => JSON.parse(slider.dataset.stops));
  const figures = [...document.querySelectorAll("figure")];

  function trace(number) {
    const { z, ...rest } = piece(number);
    if (!z) return rest;
    const cells = (steps, total = 0) => steps.map((step) => (total += step) / z.precision);
    return { ...rest, z: z.steps.map((row) => cells(row)) };
  }

  function draw(figure, number) {
    figure.ariaBusy = false;
    if (figure.shown === number) return;
    figure.shown = number;
    const chart = piece(number);
    const [caption, plot] = figure.children;
    caption.textContent = chart.title;
    plot.setAttribute("aria-label", chart.alt);
    const { height, ...layout } = piece(chart.layout);
    Object.assign(layout, { paper_bgcolor: "rgba(0,0,0,0)", plot_bgcolor: "rgba(0,0,0,0)" });
    layout.font = { family: "system-ui, sans-serif", size: innerWidth < 500 ? 10 : 12 };
    if (figure.margin) fixMargins(layout, figure.margin);
    Plotly.react(plot, chart.data.map(trace), layout, { displayModeBar: false });
    figure.margin ??= { ...plot._fullLayout._size };
  }

  // Finding room for the labels takes Plotly a second pass, and makes a chart shake. So it is done once.
  function fixMargins(layout, { l, r, t, b }) {
    layout.margin = { l: l + 10, r, t, b, pad: 0, autoexpand: false };
    const unmeasured = { automargin: false, ticklabeloverflow: "allow" };
    for (const name in layout) if (/^[xy]axis/.test(name)) Object.assign(layout[name], unmeasured);
  }

  let waiting = false;
  function show() {
    waiting = false;
    const view = piece(views[sliders.reduce((at, slider, k) => at * stops[k].length + slider.valueAsNumber, 0)]);
    sliders.forEach((slider, k) => {
      slider.previousElementSibling.textContent = stops[k][slider.value];
      slider.setAttribute("aria-valuetext", stops[k][slider.value]);
    });
    heading.textContent = view.finding;
    document.getElementById("setting").textContent = view.setting;
    if (view.assumption) document.getElementById("assumption").textContent = view.assumption;
    // On a phone most charts are out of sight. They wait for a pause.
    view.charts.forEach((number, k) => {
      const figure = figures[k];
      const { top, bottom } = figure.getBoundingClientRect();
      clearTimeout(figure.timer);
      figure.ariaBusy = true;
      if (bottom > 0 && top < innerHeight) draw(figure, number);
      else figure.timer = setTimeout(draw, 250, figure, number);
    });
  }

  // However many moves come between two frames, only the newest is drawn.
  document.querySelector("form").addEventListener("input", () => {
    if (!waiting) requestAnimationFrame(show);
    waiting = true;
  });
  let width = innerWidth;
  addEventListener("resize", () => {
    if (innerWidth === width) return; // a phone's address bar comes and goes
    width = innerWidth;
    for (const figure of figures) {
      Plotly.purge(figure.lastChild);
      figure.shown = figure.margin = undefined;
    }
    show();
  });
  show();
})();
