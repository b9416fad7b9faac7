// Switches between the frames that creditlib.explore drew when the book was built.
document.addEventListener("DOMContentLoaded", () => {
  for (const explorer of document.querySelectorAll(".cl-explorer")) {
    const { lines, frames, alts, values } = JSON.parse(explorer.querySelector("script").textContent);
    const sliders = [...explorer.querySelectorAll("input")];
    const drawing = explorer.querySelector("defs > g");
    const panels = explorer.querySelectorAll("svg[role=img]");

    explorer.addEventListener("input", () => {
      let frame = 0;
      sliders.forEach((slider, n) => {
        const text = values[n][slider.valueAsNumber];
        slider.setAttribute("aria-valuetext", text);
        slider.nextElementSibling.textContent = text;
        frame = frame * values[n].length + slider.valueAsNumber;
      });
      drawing.innerHTML = frames[frame].map((line) => lines[line]).join("");
      panels.forEach((panel, n) => panel.setAttribute("aria-label", alts[frame][n]));
    });
  }
});
