// Streamlit adds an entry to the browser's history whenever the query changes, and has no way to
// replace one. With this, only another page adds an entry, so Back takes one press.
(() => {
  if (window.oneEntryPerPage) return;
  window.oneEntryPerPage = true;

  const push = history.pushState.bind(history);
  history.pushState = (state, title, address) => {
    const samePage = new URL(address ?? "", location.href).pathname === location.pathname;
    // Streamlit keeps the scroll position when the app, and not its menu, opens another page.
    if (!samePage) document.querySelector("[data-testid=stMain]")?.scrollTo(0, 0);
    return samePage ? history.replaceState(state, title, address) : push(state, title, address);
  };

  // A quick server can complete the first link before this script has arrived. Then step back onto
  // the entry that the visitor came by, and give it that link. A frame's history is its host's too.
  const arrival = new URL(performance.getEntriesByType("navigation")[0]?.name ?? location.href);
  const tooLate =
    history.state && arrival.pathname === location.pathname && arrival.search !== location.search;
  if (tooLate && window === window.top) {
    const link = location.href;
    const showOnce = (target, event, address) =>
      target?.addEventListener(event, () => history.replaceState({}, "", address), { once: true });
    // Streamlit hears of the step before us, and would run the whole page again. It does not if it
    // finds its own link with an anchor, and this event comes earlier still.
    showOnce(window.navigation, "currententrychange", link.includes("#") ? link : `${link}#`);
    showOnce(window, "popstate", link);
    history.back();
  }
})();
