// A clicker sends Page Up and Page Down. In the presentation view they change the screen even when a
// slider has the focus, where they would move the slider.
if (!window.turnsSlides) {
  window.turnsSlides = true;
  const turn = (event) => {
    const label = { PageUp: "Previous", PageDown: "Next" }[event.key];
    const button = label && document.querySelector(`.st-key-slide-${label} button`);
    if (!button || !event.target.closest("input")) return;
    event.preventDefault();
    event.stopPropagation();
    button.click();
  };
  window.addEventListener("keydown", turn, true);
}
