// Keeps the browser's address and the server's settings in step: see state.py.
if (!window.keepsAddress) {
  window.keepsAddress = true;

  // A move between pages leaves a bare address, which the next run fills in. That is one step back, not two.
  const push = history.pushState.bind(history);
  history.pushState = (state, title, url) => {
    const fillsIn = !location.search && new URL(url, location).pathname === location.pathname;
    return fillsIn ? history.replaceState(state, title, url) : push(state, title, url);
  };

  // After a restart or a long break the server has forgotten this tab, and would ignore its first action.
  // Streamlit answers a step through the history by running the page from its address.
  const app = document.querySelector('[data-testid="stApp"]');
  const rejoin = () => app.dataset.testConnectionState === "CONNECTED" && dispatchEvent(new PopStateEvent("popstate"));
  if (app) new MutationObserver(rejoin).observe(app, { attributeFilter: ["data-test-connection-state"] });
}
