// Saves a chart as an image that stands alone: see chart_menu.py.
if (!window.savesCharts) {
  window.savesCharts = true;

  const [WIDTH, EDGE, LEAST_HEIGHT, PIXELS_PER_POINT] = [900, 28, 440, 2];
  const [INK, GREY, FONT] = ["#1B2230", "#566070", "Arial, Helvetica, sans-serif"];
  // In place of Streamlit's template, whose colours are those of the visitor's theme.
  const CLEAR = "rgba(0,0,0,0)";
  const axis = { title: { font: { size: 14 } } };
  const axes = { xaxis: { ...axis, showgrid: false, zeroline: false }, yaxis: axis };
  const LIGHT = { layout: { paper_bgcolor: CLEAR, plot_bgcolor: CLEAR, ...axes } };

  const element = (name, attributes) => {
    const made = document.createElementNS("http://www.w3.org/2000/svg", name);
    for (const [key, value] of Object.entries(attributes)) made.setAttribute(key, value);
    return made;
  };

  // A name from a user's file may hold control characters, which XML forbids.
  const legal = (xml) => xml.replace(/[\x00-\x08\x0B\x0C\x0E-\x1F]/g, " ");

  // SVG does not wrap text. A word that is longer than a line is broken.
  const linesOf = (text, font) => {
    const ruler = Object.assign(document.createElement("canvas").getContext("2d"), { font });
    const fits = (line) => ruler.measureText(line.trimEnd()).width <= WIDTH - 2 * EDGE;
    const lines = [""];
    for (const word of text.match(/\S+\s*/g) ?? []) {
      for (const piece of fits(word) ? [word] : word) {
        if (fits(lines.at(-1) + piece)) lines[lines.length - 1] += piece;
        else lines.push(piece);
      }
    }
    return lines.filter(Boolean);
  };

  const drawnInLight = async (plot) => {
    const { sliders, updatemenus, ...layout } = structuredClone(plot.layout);
    Object.assign(layout, { template: LIGHT, font: { family: FONT, size: 14, color: INK } });
    const size = { width: WIDTH - 2 * EDGE, height: Math.max(LEAST_HEIGHT, plot.clientHeight) };
    const options = { format: "svg", imageDataOnly: true, ...size };
    const text = await window.Plotly.toImage({ data: plot.data, layout }, options);
    return new DOMParser().parseFromString(legal(text), "image/svg+xml").documentElement;
  };

  const imageOf = async (plot, { title, origin, source }) => {
    const image = element("svg", { width: WIDTH, "font-family": FONT });
    image.append(element("rect", { width: "100%", height: "100%", fill: "white" }));
    let y = EDGE / 2;
    const write = (text, size, weight, fill) => {
      for (const line of linesOf(text, `${weight} ${size}px ${FONT}`)) {
        y += Math.round(1.35 * size);
        image.appendChild(element("text", { x: EDGE, y, fill, "font-size": size, "font-weight": weight })).append(line);
      }
    };
    write(title, 20, "bold", INK);
    y += 4;
    write(origin, 13, "normal", GREY);
    const chart = image.appendChild(await drawnInLight(plot));
    chart.setAttribute("x", EDGE);
    chart.setAttribute("y", y + EDGE / 2);
    y += EDGE + Number(chart.getAttribute("height"));
    write(source, 12, "normal", GREY);
    image.setAttribute("height", y + EDGE);
    image.setAttribute("viewBox", `0 0 ${WIDTH} ${y + EDGE}`);
    return new Blob([legal(new XMLSerializer().serializeToString(image))], { type: "image/svg+xml" });
  };

  const asPng = async (svg) => {
    const picture = Object.assign(new Image(), { src: URL.createObjectURL(svg) });
    await picture.decode();
    const [width, height] = [picture.width * PIXELS_PER_POINT, picture.height * PIXELS_PER_POINT];
    const canvas = Object.assign(document.createElement("canvas"), { width, height });
    canvas.getContext("2d").drawImage(picture, 0, 0, width, height);
    URL.revokeObjectURL(picture.src);
    return new Promise((done) => canvas.toBlob(done));
  };

  const save = async (about, format) => {
    const plot = document.querySelector(`.st-key-chart-${CSS.escape(about.name)}:not([data-retained]) .js-plotly-plot`);
    if (!plot) return;
    const svg = await imageOf(plot, about);
    const href = URL.createObjectURL(format === "png" ? await asPng(svg) : svg);
    Object.assign(document.createElement("a"), { href, download: `${about.name}.${format}` }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  };

  // Streamlit neither takes the keyboard into a menu nor closes one that has been used.
  let opener = null;
  const enterMenu = (tries = 60) => {
    const first = document.querySelector(".save-image button");
    first?.focus({ preventScroll: true });
    if (document.activeElement !== first && tries) requestAnimationFrame(() => enterMenu(tries - 1));
  };
  const leaveMenu = () => {
    if (opener.ariaExpanded === "true") opener.click();
    opener.focus({ preventScroll: true });
  };

  document.addEventListener("click", ({ target }) => {
    const button = target.closest?.('[class*="st-key-save-"] button, [class*="st-key-formats-"] button');
    if (!button) return;
    if (button.ariaHasPopup) {
      opener = button;
      return enterMenu();
    }
    const { format } = button.dataset;
    if (format) save(JSON.parse(decodeURIComponent(button.parentElement.dataset.about)), format);
    setTimeout(leaveMenu);
  });
}
