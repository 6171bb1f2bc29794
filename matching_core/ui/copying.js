// On plain HTTP a browser gives a page no clipboard, and the copy button of a link or of code would do nothing.
// The older way still works there. Where that fails too, the text stays selected, and the visitor is told.
if (!navigator.clipboard) {
  let pressed = null;
  addEventListener("click", ({ target }) => (pressed = target), true);
  navigator.clipboard = {
    async writeText(text) {
      const code = pressed?.closest('[data-testid="stElementContainer"]')?.querySelector("code");
      if (code) getSelection().selectAllChildren(code);
      const fill = (event) => {
        event.clipboardData.setData("text/plain", text);
        event.preventDefault();
      };
      addEventListener("copy", fill, true);
      const isCopied = document.execCommand("copy");
      removeEventListener("copy", fill, true);
      if (isCopied) return;
      alert("This browser does not let the page copy. The text is selected, for you to copy.");
      throw new Error("The browser refused to copy.");
    },
  };
}
