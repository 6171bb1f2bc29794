// Asks for the next instalment of some work, and reports a click on a cell: see instalments.py.
// Streamlit calls the default export with each instalment, and at each run of the page.

const LOOK_EVERY = 50; // milliseconds
const ASK_AGAIN_AFTER = 3000; // A request is lost if a run of the page takes its place.
const STILL = 8; // Pixels that a pointer may move in a click.

// The places along the axes of the cell under a pointer, or null. Plotly's own clicks go unheard while
// Streamlit replaces a chart, which it does after each click and each history.
function cellAt(place, { clientX, clientY }) {
  const plot = [...place.querySelectorAll(".js-plotly-plot")].find((one) => one.querySelector(".nsewdrag"));
  const cells = plot?.data[0];
  if (!cells?.meta?.axes) return null;
  const { left, bottom, width, height } = plot.querySelector(".nsewdrag").getBoundingClientRect();
  const [across, up] = [(clientX - left) / width, (bottom - clientY) / height];
  if (Math.min(across, up) < 0 || Math.max(across, up) > 1) return null;
  const nearest = (centres, share, { range: [low, high] }) => {
    const distances = centres.map((centre) => Math.abs(low + share * (high - low) - centre));
    return distances.indexOf(Math.min(...distances));
  };
  const [column, row] = [nearest(cells.x, across, plot.layout.xaxis), nearest(cells.y, up, plot.layout.yaxis)];
  const [xKey, yKey] = cells.meta.axes;
  return cells.z[row][column] === null ? null : { [xKey]: cells.x[column], [yKey]: cells.y[row] };
}

class Pacer {
  askedAt = -Infinity;
  picked = null; // the latest click, until the server is free to hear of it

  constructor() {
    setInterval(() => this.look(), LOOK_EVERY);
    addEventListener("pointerdown", (event) => this.notePress(event), true);
    addEventListener("pointerup", (event) => this.noteClick(event), true);
  }

  get place() {
    return document.querySelector(`.st-key-instalments-${this.data.name}`);
  }

  hear(data, send) {
    if (data.run !== this.data?.run) this.askedAt = -Infinity;
    Object.assign(this, { data, send });
    this.look();
  }

  notePress(event) {
    this.pressed = event.button === 0 && this.place?.contains(event.target) ? event : null;
  }

  noteClick(released) {
    const { pressed, place } = this;
    if (!pressed || !place) return;
    if (Math.hypot(released.clientX - pressed.clientX, released.clientY - pressed.clientY) > STILL) return;
    this.picked = cellAt(place, released) ?? this.picked;
    this.look();
  }

  look() {
    const { place, data } = this;
    if (!place) return void (this.picked = null);
    const { testScriptState, testConnectionState } = document.querySelector('[data-testid="stApp"]').dataset;
    const isIdle = testScriptState === "notRunning" && testConnectionState === "CONNECTED";
    if (isIdle && data.scrolls && !this.hasScrolled) {
      this.hasScrolled = true;
      place.scrollIntoView({ block: "nearest" });
    }
    const { top, bottom, height } = place.getBoundingClientRect();
    const shown = Math.min(bottom, innerHeight) - Math.max(top, 0);
    const isInSight = shown > Math.min(height, innerHeight) / 2 && !document.hidden;
    const goesOn = String(this.picked !== null || (data.remains && (isInSight || data.goesOnUnseen)));
    if (place.dataset.workGoesOn !== goesOn) place.dataset.workGoesOn = goesOn;
    const isAnswered = performance.now() > this.askedAt + ASK_AGAIN_AFTER;
    if (goesOn === "false" || !isIdle || !isAnswered || document.body.classList.contains("dragging")) return;
    this.askedAt = performance.now();
    if (this.picked) this.send("picked", this.picked);
    else this.send("more", true);
    this.picked = null;
  }
}

export default function ({ data, setTriggerValue }) {
  const pacers = (window.pacers ??= {});
  (pacers[data.name] ??= new Pacer()).hear(data, setTriggerValue);
}
