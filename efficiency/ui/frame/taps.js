// Plotly selects the point that was last hovered over, and a finger does not hover. So it needs two
// taps, and takes the end of a scroll for one. Kept from touches, it gets the browser's mouse events
// for each real tap. No chart here can be dragged.
(() => {
  if (window.tapsAreClicks) return;
  window.tapsAreClicks = true;

  const keepFromPlotly = (event) => {
    if (event.target.closest?.(".js-plotly-plot .draglayer")) event.stopPropagation();
  };
  document.addEventListener("touchstart", keepFromPlotly, { capture: true, passive: true });
})();

// On a small screen, what a tap has changed may lie below the fold.
window.bringIntoView = (key, shown) => {
  const part = document.querySelector(`.st-key-${key}`);
  const changed = (part.dataset.shown ?? shown) !== shown;
  part.dataset.shown = shown;
  if (changed && part.getBoundingClientRect().top > 0.6 * innerHeight) part.scrollIntoView();
};
