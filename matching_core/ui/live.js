// Follows a held slider: see live.py. It comes after figures/player.js, in one module.
// Streamlit calls the default export at the end of every run, and with every answer to a request for views.
// If anything on the page is not where this expects it, the drag is not followed, and the page updates on release.

const CANDIDATES_FOR_TALLEST = 3; // the longest texts of a sentence, of which one takes the most lines
const MOVING_WITHIN = 120; // milliseconds since the thumb reached its stop
const LIVE_FRAMES = '[class*="st-key-live-"] [class*="st-key-frame-"]';

// Without the word joiners that keep Markdown from reading typed words: see widgets.plain.
const asWritten = (text) => text.replaceAll("\u2060", "").trim();

// What Streamlit has given a chart. Its size follows its frame, which may change during a drag.
const asHosted = ({ layout: { template, width, height } }) => ({ template, width, height });

// Streamlit leaves a gap between taking a chart down and drawing its successor. A copy fills it: see look.py.
function leaveGhosts() {
  for (const plot of document.querySelectorAll(`${LIVE_FRAMES} .js-plotly-plot`)) {
    const frame = plot.closest('[class*="st-key-frame-"]');
    const ghost = Object.assign(document.createElement("div"), { className: "ghost", ariaHidden: "true" });
    ghost.append(...[...plot.querySelectorAll(".main-svg")].map((layer) => layer.cloneNode(true)));
    frame.querySelector(".ghost")?.remove();
    frame.append(ghost);
  }
}

// Once the charts of a run are drawn, their ghosts go.
function removeGhosts(tries = 100) {
  const frames = [...document.querySelectorAll(LIVE_FRAMES)];
  const isDrawn = (frame) => frame.querySelector(".js-plotly-plot .cartesianlayer:not([data-retained] *)");
  if (!frames.every(isDrawn) && tries) return void setTimeout(removeGhosts, 100, tries - 1);
  for (const ghost of document.querySelectorAll(".ghost")) ghost.remove();
}

// A chart that Streamlit has built anew knows of no picked person, and nothing says when that has happened.
function keepPick() {
  for (const plot of document.querySelectorAll(".js-plotly-plot")) redrawPick(plot);
}

// The sentences and charts that one slider changes. Only the value of a text node is ever set, so React
// finds its elements as it left them.
class Stage {
  // Null unless every one of them is on the page.
  static find(offer, touched) {
    const main = document.querySelector('[data-testid="stMain"]');
    if (!main || !window.Plotly?.react) return null;
    const walker = document.createTreeWalker(main, NodeFilter.SHOW_TEXT);
    const unclaimed = [];
    while (walker.nextNode()) if (!walker.currentNode.parentElement.closest("svg")) unclaimed.push(walker.currentNode);
    const nodes = offer.texts.map((text) => {
      const place = unclaimed.findIndex((node) => asWritten(touched.texts.get(node) ?? node.nodeValue) === text);
      return place < 0 ? null : unclaimed.splice(place, 1)[0];
    });
    const plots = offer.charts.map((name) =>
      main.querySelector(`.st-key-chart-${CSS.escape(name)}:not([data-retained]) .js-plotly-plot`),
    );
    const isWhole = nodes.every(Boolean) && plots.every((plot) => plot?._fullLayout);
    return isWhole ? new Stage(nodes, plots, touched) : null;
  }

  constructor(nodes, plots, touched) {
    Object.assign(this, { nodes, touched });
    for (const node of nodes) if (!touched.texts.has(node)) touched.texts.set(node, node.nodeValue);
    this.players = plots.map((plot) => {
      if (!touched.plots.has(plot)) touched.plots.set(plot, { data: plot.data, layout: plot.layout });
      return new Player(plot, ({ layout }) => Object.assign(layout, asHosted(plot)));
    });
  }

  get isOnPage() {
    return [...this.nodes, ...this.players.map(({ plot }) => plot)].every((element) => element.isConnected);
  }

  leaveRoom(strip) {
    const views = Object.values(strip.views).filter((view) => view !== null);
    const texts = views.map((view) => JSON.parse(strip.pieces[view]).texts);
    this.nodes.forEach((node, k) => {
      const longest = texts.map((all) => all[k]).sort((a, b) => b.length - a.length);
      this.touched.blocks.add(leaveRoom(node, [...new Set(longest)].slice(0, CANDIDATES_FOR_TALLEST)));
    });
  }

  show(strip, view) {
    const { texts, charts } = JSON.parse(strip.pieces[view]);
    // The charts come first: if Plotly refuses one, the words still agree with them.
    showCharts(this.players, strip.pieces, charts, strip.scales);
    this.nodes.forEach((node, k) => (node.nodeValue = texts[k]));
  }

  stop() {
    for (const player of this.players) player.stop();
  }
}

class Follower {
  offers = {};
  strips = new Map(); // by stamp
  touched = { texts: new Map(), plots: new Map(), blocks: new Set() };
  drag = null;
  requests = 0;
  isAsking = false;
  releasedKey = null; // the slider whose run has not ended yet

  constructor() {
    addEventListener("pointerover", ({ target }) => this.approach(target), true);
    addEventListener("pointerdown", ({ target, button }) => button === 0 && this.grab(target), true);
    for (const name of ["pointerup", "pointercancel"]) addEventListener(name, () => this.release(), true);
    addEventListener("resize", () => this.giveBackRoom());
    listenForPicks((person) => this.announce("picked", person));
    setInterval(keepPick, 200);
  }

  sliderAt(target) {
    const box = target.closest?.('[data-testid="stSlider"]');
    const key = box && Object.keys(this.offers).find((name) => box.closest(`.st-key-${name}`));
    const input = key && box.querySelector("input[type=range]:enabled");
    return input ? { key, box, input } : null;
  }

  stripOf(key) {
    const { stamp } = this.offers[key];
    if (!this.strips.has(stamp)) this.strips.set(stamp, { pieces: [], views: {}, scales: {} });
    return this.strips.get(stamp);
  }

  hasAllViews(key) {
    return Object.keys(this.stripOf(key).views).length === this.offers[key].stops.length;
  }

  // One request at a time. With a `thumb` the server makes views, and without one it sends those that it has.
  ask(key, thumb) {
    if (this.isAsking || this.releasedKey || this.hasAllViews(key)) return;
    const [{ stamp }, { pieces }] = [this.offers[key], this.stripOf(key)];
    this.isAsking = true;
    this.send("wanted", { key, stamp, thumb, pieces: pieces.length, count: ++this.requests });
  }

  // The views are fetched as the pointer comes near, so that they are here when it presses.
  approach(target) {
    const key = this.sliderAt(target)?.key;
    if (key && key !== this.nearKey && !this.drag) this.ask(key, null);
    this.nearKey = key;
  }

  grab(target) {
    const slider = this.sliderAt(target);
    if (!slider || this.drag) return;
    const drag = (this.drag = { ...slider, start: slider.input.value });
    document.body.classList.add("dragging");
    const everyFrame = () => {
      if (this.drag !== drag) return;
      try {
        this.followThumb(drag);
        requestAnimationFrame(everyFrame);
      } catch (error) {
        console.warn("The page will update when the slider is let go.", error);
        drag.box.setAttribute("data-waiting", "");
        drag.stage?.stop();
        this.touched.plots.clear();
      }
    };
    requestAnimationFrame(everyFrame);
  }

  followThumb(drag) {
    const offer = this.offers[drag.key];
    // Until the run for another slider has ended, this one's views are for the old settings.
    if (!offer || (this.releasedKey && this.releasedKey !== drag.key)) return;
    const strip = this.stripOf(drag.key);
    const thumb = offer.stops.findIndex((stop) => Math.abs(stop - drag.input.valueAsNumber) < 1e-9);
    if (!drag.stage?.isOnPage) {
      drag.stage?.stop();
      Object.assign(drag, { stage: Stage.find(offer, this.touched), seen: null });
    }
    const canFollow = thumb >= 0 && drag.stage && strip.views[thumb] !== null;
    drag.box.toggleAttribute("data-waiting", !canFollow && drag.input.value !== drag.start);
    if (!canFollow) return;
    if (thumb !== drag.thumb) Object.assign(drag, { thumb, movedAt: performance.now() });
    // A moving hand is better served by views all along the slider, a few at a time, than by the one just passed.
    const isMoving = drag.hasShown && performance.now() - drag.movedAt < MOVING_WITHIN;
    this.ask(drag.key, isMoving ? 0 : thumb);
    // Until the thumb's own view comes, the nearest stands in. Its caption says which it is.
    const made = Object.keys(strip.views).filter((place) => strip.views[place] !== null);
    const [nearest] = made.sort((a, b) => Math.abs(a - thumb) - Math.abs(b - thumb));
    const isUnmoved = !drag.hasShown && drag.input.value === drag.start;
    if (nearest === undefined || (isUnmoved && Number(nearest) !== thumb)) return;
    const isNews = drag.seen !== strip.views;
    if (isNews) drag.stage.leaveRoom(strip);
    if (isNews || drag.shown !== nearest) drag.stage.show(strip, strip.views[nearest]);
    Object.assign(drag, { seen: strip.views, shown: nearest, hasShown: true });
  }

  release() {
    const { drag } = this;
    if (!drag) return;
    this.drag = null;
    drag.stage?.stop();
    drag.box.removeAttribute("data-waiting");
    document.body.classList.remove("dragging");
    if (drag.input.value !== drag.start) {
      this.releasedKey = drag.key;
      leaveGhosts();
    } else if (!this.releasedKey) {
      // A slider that ends where it began runs nothing, yet the page has moved.
      this.restore();
    }
  }

  // Undoes a drag wherever Streamlit has not drawn anew, which it does only for what a run has changed.
  restore() {
    this.drag?.stage?.stop();
    const { texts, plots } = this.touched;
    const current = new Set(Object.values(this.offers).flatMap((offer) => offer.texts));
    for (const [node, before] of texts) if (current.has(asWritten(before)) && node.isConnected) node.nodeValue = before;
    for (const [plot, { data, layout }] of plots) {
      // A chart that is retained until its successor is drawn must not flash back to its old figure.
      if (!plot.isConnected || plot.closest("[data-retained]")) continue;
      window.Plotly.react(plot, data, { ...layout, ...asHosted(plot) });
    }
    texts.clear();
    plots.clear();
    if (this.drag) this.drag.stage = null;
  }

  giveBackRoom() {
    for (const block of this.touched.blocks) block.style.minHeight = "";
    this.touched.blocks.clear();
  }

  hear({ run, offers, news, picked }) {
    this.isAsking = false;
    if (run !== this.run) {
      const stamps = new Set(Object.values(offers).map(({ stamp }) => stamp));
      // The room is kept for as long as the slider that asked for it has the same views.
      if (!stamps.has(this.offers[this.drag?.key ?? this.releasedKey]?.stamp)) this.giveBackRoom();
      for (const stamp of this.strips.keys()) if (!stamps.has(stamp)) this.strips.delete(stamp);
      Object.assign(this, { run, offers, releasedKey: null });
      pickedPerson = picked;
      this.drag?.stage?.stop();
      setTimeout(() => {
        this.restore();
        removeGhosts();
      });
    }
    const strip = news && this.strips.get(news.stamp);
    if (strip && strip.pieces.length === news.first) {
      Object.assign(strip, { pieces: strip.pieces.concat(news.pieces), views: news.views, scales: news.scales });
    }
  }
}

export default function ({ data, setStateValue, setTriggerValue }) {
  const follower = (window.followsDrags ??= new Follower());
  Object.assign(follower, { send: setStateValue, announce: setTriggerValue });
  follower.hear(data);
}
