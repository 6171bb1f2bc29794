// Asks for the next instalment of some work, and reports a click on a cell: see instalments.py.
// Streamlit calls the default export with each instalment, and at each run of the page.

const LOOK_EVERY = 50; // milliseconds
const ASK_AGAIN_AFTER = 3000; // A request is lost if a run of the page takes its place.

class Pacer {
  askedAt = -Infinity;
  listening = new WeakSet();

  constructor() {
    setInterval(() => this.look(), LOOK_EVERY);
  }

  hear(data, send) {
    if (data.run !== this.data?.run) this.askedAt = -Infinity;
    Object.assign(this, { data, send });
    this.look();
  }

  look() {
    const place = document.querySelector(`.st-key-instalments-${this.data.name}`);
    if (!place) return;
    for (const plot of place.querySelectorAll(".js-plotly-plot")) this.listenTo(plot);
    const { testScriptState, testConnectionState } = document.querySelector('[data-testid="stApp"]').dataset;
    const isIdle = testScriptState === "notRunning" && testConnectionState === "CONNECTED";
    if (isIdle && this.data.scrolls && !this.hasScrolled) {
      this.hasScrolled = true;
      place.scrollIntoView({ block: "nearest" });
    }
    const { top, bottom, height } = place.getBoundingClientRect();
    const shown = Math.min(bottom, innerHeight) - Math.max(top, 0);
    const isInSight = shown > Math.min(height, innerHeight) / 2 && !document.hidden;
    const goesOn = this.data.remains && (isInSight || this.data.goesOnUnseen);
    place.toggleAttribute("data-work-goes-on", goesOn);
    const mayAsk = isIdle && !document.body.classList.contains("dragging");
    if (goesOn && mayAsk && performance.now() > this.askedAt + ASK_AGAIN_AFTER) {
      this.askedAt = performance.now();
      this.send("more", true);
    }
  }

  listenTo(plot) {
    if (!plot.on || this.listening.has(plot)) return;
    this.listening.add(plot);
    plot.on("plotly_hover", ({ points: [point] }) => plot.classList.toggle("picking", !!point.data.meta?.axes));
    plot.on("plotly_click", ({ points: [{ data, x, y }] }) => {
      if (!data.meta?.axes) return;
      const [across, up] = data.meta.axes;
      this.askedAt = performance.now();
      this.send("picked", { [across]: x, [up]: y });
    });
  }
}

export default function ({ data, setTriggerValue }) {
  const pacers = (window.pacers ??= {});
  (pacers[data.name] ??= new Pacer()).hear(data, setTriggerValue);
}
