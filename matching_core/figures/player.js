// Draws the views that packing.py packed, on the scales of scales.py. It computes no number of its own.
// The dashboard (ui/live.js) and the explorer (explorer.js) both use it.

const PAUSE = 250; // milliseconds without a new view, after which the hand counts as still
const CLEAR = "rgba(0,0,0,0)";

// A chart's traces and layout, from the list of packed pieces.
function unpackChart(pieces, number) {
  const chart = JSON.parse(pieces[number]);
  const data = chart.data.map((piece) => {
    const trace = JSON.parse(pieces[piece]);
    if (!trace.z) return trace;
    const cells = (steps, total = 0) => steps.map((step) => (total += step) / trace.z.precision);
    return { ...trace, z: trace.z.steps.map((row) => cells(row)) };
  });
  return { ...chart, data, layout: JSON.parse(pieces[chart.layout]) };
}

function putOnScale({ data, layout }, scale) {
  if (!scale) return;
  for (const [name, ends] of Object.entries(scale.layout)) if (layout[name]) Object.assign(layout[name], ends);
  for (const trace of data) if (trace.type === "contour" && trace.coloraxis) Object.assign(trace.contours, scale.contours);
}

const axesOf = (layout) => Object.keys(layout).filter((name) => /^[xy]axis/.test(name));

// Finding room for the labels takes Plotly a second pass, and makes a chart shake. So it is done once a scale.
function fixMargins(layout, { l, r, t, b }) {
  layout.margin = { l, r, t, b, pad: 0, autoexpand: false };
  for (const name of axesOf(layout)) Object.assign(layout[name], { automargin: false, ticklabeloverflow: "allow" });
}

// All that a chart's axes and colour bar follow from. Null if the data can move them.
function sceneryOf({ data, layout }) {
  const { annotations, shapes, ...fixed } = layout;
  const categories = data.flatMap(({ x, y }) => [x, y].filter((values) => typeof values?.[0] === "string"));
  const hasOwnScales = data.some((trace) => (trace.z && !trace.coloraxis) || trace.marker?.showscale);
  const isFixed = layout.xaxis && layout.yaxis && axesOf(layout).every((name) => layout[name].range);
  return isFixed && !hasOwnScales ? JSON.stringify([fixed, categories]) : null;
}

// Plotly draws axes and colour bars anew each time, which takes as long as the data do. While they stay the
// same, a copy of them stands behind the chart, and Plotly leaves them out.
function copyScenery(plot) {
  const copy = Object.assign(document.createElement("div"), { className: "scenery", ariaHidden: "true" });
  copy.style.position = "relative";
  copy.append(...[...plot.querySelectorAll(".main-svg")].map((layer) => layer.cloneNode(true)));
  for (const layer of copy.children) Object.assign(layer.style, { position: "absolute", top: 0, left: 0 });
  const moving = ".overplot, .shapelayer, .annotation, .legend, .draglayer, .hoverlayer, .clips";
  for (const part of copy.querySelectorAll(moving)) part.remove();
  plot.prepend(copy);
  return copy;
}

function leaveOutScenery(layout) {
  for (const name of axesOf(layout)) layout[name].visible = false;
  if (layout.coloraxis) layout.coloraxis.showscale = false;
  Object.assign(layout, { paper_bgcolor: CLEAR, plot_bgcolor: CLEAR });
}

// Redraws one chart in place. `dress` gives a layout the host's size and theme.
class Player {
  constructor(plot, dress, config) {
    Object.assign(this, { plot, dress, config });
  }

  get isInSight() {
    const { top, bottom } = this.plot.getBoundingClientRect();
    return bottom > 0 && top < innerHeight;
  }

  // `scales` has the scale of each chart, by its name. What can wait is drawn at the next pause.
  show(pieces, number, scales, isInSight) {
    clearTimeout(this.timer);
    this.drawWhole = () => this.draw(pieces, number, scales, false);
    if (isInSight) this.draw(pieces, number, scales, true);
    this.plot.ariaBusy = !isInSight || Boolean(this.copy);
    this.timer = setTimeout(this.drawWhole, PAUSE);
  }

  draw(pieces, number, scales, isInAHurry) {
    this.plot.ariaBusy = false;
    const { name } = JSON.parse(pieces[number]);
    const frame = JSON.stringify([name, scales[name]]);
    if (this.number === number && this.frame === frame && (isInAHurry || !this.copy)) return;
    const chart = unpackChart(pieces, number);
    putOnScale(chart, scales[name]);
    showPick(chart);
    this.dress(chart);
    const scenery = sceneryOf(chart);
    if (this.frame === frame) fixMargins(chart.layout, this.margins);
    if (isInAHurry && this.frame === frame && scenery && scenery === this.scenery) {
      this.copy ??= copyScenery(this.plot);
      leaveOutScenery(chart.layout);
    } else {
      this.copy?.remove();
      this.copy = null;
    }
    window.Plotly.react(this.plot, chart.data, chart.layout, this.config);
    Object.assign(this, { number, frame, scenery, margins: { ...this.plot._fullLayout._size } });
  }

  stop() {
    clearTimeout(this.timer);
    if (this.copy && this.plot._fullLayout) this.drawWhole();
    this.plot.ariaBusy = false;
  }
}

// Gives each player its chart. Asking where a chart lies after another has changed would lay the page out again.
function showCharts(players, pieces, charts, scales) {
  const inSight = players.map((player) => player.isInSight);
  players.forEach((player, k) => player.show(pieces, charts[k], scales, inSight[k]));
}

// Gives the block around a text node the height of the tallest of `texts`, so that nothing below it moves.
function leaveRoom(node, texts) {
  const block = node.parentElement.closest("h1, p, figcaption") ?? node.parentElement;
  const shown = node.nodeValue;
  block.style.minHeight = "";
  let tallest = block.getBoundingClientRect().height;
  for (const text of texts) {
    node.nodeValue = text;
    tallest = Math.max(tallest, block.getBoundingClientRect().height);
  }
  node.nodeValue = shown;
  Object.assign(block.style, { boxSizing: "border-box", minHeight: `${tallest}px` });
  return block;
}

// Picking a person, in the chart of figures/pairs.py. Each person's dot carries what to show of them.
// People are numbered from 1, and 0 is nobody.
let pickedPerson = 0;

const traceOf = (data, role) => data?.find((trace) => trace.meta === role);
const pickedAmong = (people) => (people.x.includes(pickedPerson) ? pickedPerson : 0);

function showPick({ data, layout }) {
  const people = traceOf(data, "people");
  if (!people) return;
  const [halos, picked] = [traceOf(data, "chances"), pickedAmong(people)];
  const [partner, ...chances] = picked ? people.customdata[picked - 1] : [null, ...halos.x.map(() => 0)];
  halos.marker = { ...halos.marker, size: chances };
  traceOf(data, "percentages").text = chances.map((chance) => (chance ? String(chance) : " "));
  Object.assign(traceOf(data, "picked"), { x: picked ? [picked, partner] : [], y: [people.y[0], halos.y[0]] });
  const notes = { hint: { visible: !picked }, story: { text: picked ? people.hovertext[picked - 1] : " " } };
  layout.annotations = layout.annotations.map((note) => ({ ...note, ...notes[note.name] }));
}

// Redraws a chart of people, unless it shows the picked person already.
function redrawPick(plot) {
  const people = traceOf(plot.data, "people");
  if (!people || (traceOf(plot.data, "picked").x[0] ?? 0) === pickedAmong(people)) return;
  const chart = { data: plot.data.map((trace) => ({ ...trace })), layout: { ...plot.layout } };
  showPick(chart);
  window.Plotly.react(plot, chart.data, chart.layout);
}

// A click on a person picks them, and another lets them go. `onPick` is told who is picked.
function listenForPicks(onPick) {
  const listening = new WeakSet();
  document.addEventListener("pointerover", ({ target }) => {
    const plot = target.closest?.(".js-plotly-plot");
    if (!plot?.on || listening.has(plot)) return;
    listening.add(plot);
    plot.on("plotly_hover", ({ points: [point] }) => plot.classList.toggle("picking", point.data.meta === "people"));
    plot.on("plotly_unhover", () => plot.classList.remove("picking"));
    plot.on("plotly_click", ({ points: [point] }) => {
      if (point.data.meta !== "people") return;
      pickedPerson = point.x === pickedPerson ? 0 : point.x;
      redrawPick(plot);
      onPick?.(pickedPerson);
    });
  });
}
