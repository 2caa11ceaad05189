// A formula, table or line that is cut off can look complete, and a phone shows no scroll bar.
function markWhatIsCutOff() {
  for (const hint of document.querySelectorAll(".scroll-hint")) hint.remove();
  for (const box of document.querySelectorAll("article :is(div, span.math, mjx-container, table, pre)")) {
    const scrolls = ["auto", "scroll"].includes(getComputedStyle(box).overflowX);
    if (!scrolls || box.scrollWidth <= box.clientWidth + 4) continue;
    // A formula in a sentence overhangs its own box a little, but is cut off only if it fills a line.
    if (box.closest("span.math") && box.clientWidth < 0.8 * box.closest("article").clientWidth) continue;
    const hint = document.createElement("span");
    hint.className = "scroll-hint";
    hint.textContent = "Scroll sideways for the rest →";
    const whole = box.closest(".math, div.highlight") ?? box;
    if (box.querySelector("table")) whole.before(hint); // its end may be far below
    else whole.after(hint);
  }
}

addEventListener("resize", markWhatIsCutOff);
addEventListener("toggle", markWhatIsCutOff, true);
addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  markWhatIsCutOff();
});
