// A clicker sends Page Up and Page Down, or the arrows. In the story and the presentation view they change
// the screen. The first two do so even when a slider has the focus, where they would move the slider.
if (!window.turnsSlides) {
  window.turnsSlides = true;
  const WAYS = { PageUp: "Previous", ArrowLeft: "Previous", PageDown: "Next", ArrowRight: "Next" };
  const button = (label) => document.querySelector(`.st-key-slide-${label} button`);
  const turn = (event) => {
    const way = WAYS[event.key];
    const isForAControl = event.key.startsWith("Arrow") && event.target.closest("input, [role=radiogroup], [role=dialog]");
    if (!way || !button(way) || isForAControl || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    event.stopPropagation();
    // The story's first screen has a swap to show before it is left.
    ((way === "Next" && button("Swap")) || button(way)).click();
  };
  window.addEventListener("keydown", turn, true);
}
