// Follows a held slider: see live.py. Streamlit calls the default export at the end of every run.

// Streamlit leaves a gap between taking a chart down and drawing its successor. A copy fills it: see look.py.
function leaveGhosts() {
  for (const plot of document.querySelectorAll('[class*="st-key-live-"] .js-plotly-plot')) {
    const frame = plot.closest('[class*="st-key-frame-"]');
    const ghost = Object.assign(document.createElement("div"), { className: "ghost", ariaHidden: "true" });
    ghost.append(...[...plot.querySelectorAll(".main-svg")].map((layer) => layer.cloneNode(true)));
    frame.querySelector(".ghost")?.remove();
    frame.append(ghost);
  }
}

function removeGhosts() {
  for (const ghost of document.querySelectorAll(".ghost")) {
    if (ghost.parentElement.querySelector(".js-plotly-plot .cartesianlayer")) ghost.remove();
  }
  if (document.querySelector(".ghost")) setTimeout(removeGhosts, 100);
}

function watch() {
  const live = { reach: {}, send: null, drag: null, asked: 0, redrawn: new Map() };

  // The newest position wins: nothing is queued, and nothing is asked while a run is under way.
  live.ask = () => {
    const { drag } = live;
    if (!drag) return;
    const position = Number(drag.input.value);
    const heavy = position > live.reach[drag.key];
    drag.box.toggleAttribute("data-waiting", heavy && position !== drag.shown);
    if (heavy || drag.busy || position === drag.shown) return;
    Object.assign(drag, { busy: true, shown: position, followed: true });
    live.send("thumb", { key: drag.key, position, count: ++live.asked });
  };

  const grab = ({ target }) => {
    const slider = target.closest?.('[data-testid="stSlider"]');
    const key = slider && Object.keys(live.reach).find((name) => slider.closest(`.st-key-${name}`));
    const input = key && slider.querySelector("input[type=range]:enabled");
    if (!input || live.drag) return;
    const start = Number(input.value);
    live.drag = { key, input, start, shown: start, box: slider, timer: setInterval(live.ask, 25) };
    document.body.classList.add("dragging");
  };

  const release = () => {
    const { drag } = live;
    if (!drag) return;
    live.drag = null;
    clearInterval(drag.timer);
    drag.box.removeAttribute("data-waiting");
    document.body.classList.remove("dragging");
    if (drag.input.value !== String(drag.start)) leaveGhosts();
    // A slider that ends where it began says nothing, yet the page has moved.
    setTimeout(() => {
      if (drag.followed && Number(drag.input.value) === drag.start) live.send("thumb", { count: ++live.asked });
    }, 50);
  };

  window.addEventListener("pointerdown", grab, true);
  for (const name of ["pointerup", "pointercancel"]) window.addEventListener(name, release, true);
  return live;
}

function redraw(live, name, json) {
  const plot = document.querySelector(`.st-key-chart-${CSS.escape(name)} .js-plotly-plot`);
  if (!plot?.layout) return;
  if (!live.redrawn.has(plot)) live.redrawn.set(plot, { data: plot.data, layout: plot.layout });
  const before = live.redrawn.get(plot);
  if (before.json === json) return;
  before.json = json;
  const { data, layout } = JSON.parse(json);
  const { template, width, height } = before.layout;
  // Margins may grow but not shrink. That spares Plotly a second pass, and the chart does not shake.
  const { l, r, t, b } = plot._fullLayout._size;
  const margin = { ...layout.margin, l, r, t, b };
  // Nor is each label measured, to hide any that would cross the edge.
  for (const key in layout) if (/^[xy]axis/.test(key)) layout[key].ticklabeloverflow = "allow";
  window.Plotly.react(plot, data, { ...layout, template, width, height, margin });
}

// After a drag Streamlit has built most charts anew. Any that it left are for the value that they had.
function restore(live) {
  for (const [plot, { data, layout }] of live.redrawn) if (plot.isConnected) window.Plotly.react(plot, data, layout);
  live.redrawn.clear();
  removeGhosts();
}

export default function ({ data, setStateValue }) {
  const live = (window.followsDrags ??= watch());
  Object.assign(live, { reach: data.reach, send: setStateValue });
  if (live.drag) live.drag.busy = false;
  live.ask();
  // The request leaves first, so that the server works while the browser draws.
  setTimeout(() => {
    if (!data.figures) restore(live);
    else for (const [name, json] of Object.entries(data.figures)) redraw(live, name, json);
  }, 4);
}
