// The front page's wave. Until a visitor takes the slider, it tours the Bond numbers by itself.
(() => {
  const TOUR_SECONDS = 16; // from gravity alone to the strongest surface tension, and back
  const [slider, readout] = ["bond", "readout"].map((id) => document.getElementById(id));
  const wave = icefishWave(document.querySelector(".icefish-wave"));
  const { bonds, section, modes } = ICEFISH;
  let clock = 0, touring = true;

  function update() {
    const i = Number(slider.value), bond = Number(bonds[i].toPrecision(3)), { spot } = modes[i];
    const ruler = spot === 1 ? "Surface tension rules" : "Gravity rules";
    readout.textContent = `Bo = ${bond}. ${ruler}, and the high spot is ${spot === 1 ? "on the rim" : "inside"}.`;
    slider.setAttribute("aria-valuetext", `Bond number ${bond}`);
    wave.show(section, modes[i]);
  }

  wave.everyFrame((seconds) => {
    clock += seconds;
    const value = Math.round((slider.max * (1 + Math.cos((2 * Math.PI * clock) / TOUR_SECONDS))) / 2);
    if (touring && value !== Number(slider.value)) {
      slider.value = value;
      update();
    }
  });
  // A screen reader should hear of the visitor's changes, and not of the tour's.
  for (const event of ["focus", "pointerdown", "input"]) {
    slider.addEventListener(event, () => {
      touring = false;
      readout.setAttribute("aria-live", "polite");
    });
  }
  slider.addEventListener("input", update);
  slider.value = slider.max = bonds.length - 1;
  update();
})();
