// Shows the view that Python computed for the sliders' position. figures/player.js unpacks and draws it.
(async () => {
  if (!window.DecompressionStream) return; // a browser from before 2023 is left with the still pictures
  const notice = document.getElementById("no-script");
  notice.textContent = "Opening…";
  const packed = atob(document.getElementById("pack").textContent);
  const bytes = new Uint8Array(packed.length).map((_, index) => packed.charCodeAt(index));
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  const pieces = (await new Response(stream).text()).split("\n");
  const contents = JSON.parse(pieces.at(-1));

  for (const part of [notice, ...document.querySelectorAll(".still")]) part.remove();
  const sliders = [...document.querySelectorAll("input")];
  const stops = sliders.map((slider) => JSON.parse(slider.dataset.stops));
  const words = [...document.querySelectorAll("[data-text]")].map((element) => {
    element.replaceChildren(document.createTextNode(""));
    return element.firstChild;
  });

  function dress({ layout }) {
    delete layout.height;
    Object.assign(layout, { paper_bgcolor: CLEAR, plot_bgcolor: CLEAR });
    layout.font = { family: "system-ui, sans-serif", size: innerWidth < 500 ? 10 : 12 };
  }

  let players = [];
  function layOut() {
    words.forEach((node, k) => leaveRoom(node, contents.longest[k]));
    players = [...document.querySelectorAll("figure > div")].map((plot) => {
      Plotly.purge(plot);
      return new Player(plot, dress, { displayModeBar: false });
    });
  }

  // The charts are on the scales of the slider that was touched last, and at first on those of gamma or N.
  let held = sliders.findIndex((slider) => !slider.disabled);
  let waiting = false;
  function show() {
    waiting = false;
    const at = sliders.reduce((before, slider, k) => before * stops[k].length + slider.valueAsNumber, 0);
    const { texts, charts } = JSON.parse(pieces[contents.views[at]]);
    const scales = JSON.parse(pieces[contents.scales[held][at]]);
    sliders.forEach((slider, k) => {
      slider.previousElementSibling.textContent = stops[k][slider.value];
      slider.setAttribute("aria-valuetext", stops[k][slider.value]);
    });
    words.forEach((node, k) => (node.nodeValue = texts[k]));
    players.forEach(({ plot }, k) => plot.setAttribute("aria-label", JSON.parse(pieces[charts[k]]).alt));
    showCharts(players, pieces, charts, scales);
  }

  // However many moves come between two frames, only the newest is drawn.
  function touch({ target }) {
    if (!sliders.includes(target) || target.disabled) return;
    held = sliders.indexOf(target);
    if (!waiting) requestAnimationFrame(show);
    waiting = true;
  }
  for (const name of ["pointerdown", "input"]) document.querySelector("form").addEventListener(name, touch);

  let width = innerWidth;
  addEventListener("resize", () => {
    if (innerWidth === width) return; // a phone's address bar comes and goes
    width = innerWidth;
    for (const player of players) player.stop();
    layOut();
    show();
  });
  listenForPicks();
  layOut();
  show();
})();
