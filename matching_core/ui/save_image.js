// Saves the chart beside a "save-image" button as a PNG, with its finding as the title.
if (!window.savesCharts) {
  window.savesCharts = true;
  document.addEventListener("click", (event) => {
    const button = event.target.closest("button.save-image");
    const plot = button?.closest('[class*="st-key-frame-"]')?.querySelector(".js-plotly-plot");
    if (!plot) return;
    const page = getComputedStyle(document.querySelector(".stApp"));
    const layout = structuredClone(plot.layout);
    layout.title = { text: button.dataset.title, x: 0.02, y: 0.96, font: { size: 17, color: page.color } };
    layout.margin = { l: 70, r: 40, t: 100, b: 60 };
    layout.paper_bgcolor = page.backgroundColor;
    delete layout.sliders;
    const options = { format: "png", width: 900, height: 560, scale: 2, filename: button.dataset.name };
    window.Plotly.downloadImage({ data: plot.data, layout }, options);
  });
}
