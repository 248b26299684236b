// The front page's wave. Until a visitor takes the slider, it tours the Bond numbers by itself.
(() => {
  const TOUR_SECONDS = 16; // from the largest hole to the smallest, and back
  const [slider, readout] = ["bond", "readout"].map((id) => document.getElementById(id));
  const wave = icefishWave(document.querySelector(".icefish-wave"));
  const { bonds, radii, critical, section, modes } = ICEFISH;
  let clock = 0, touring = true;

  function update() {
    const i = Number(slider.value), bond = Number(bonds[i].toPrecision(3)), { spot } = modes[i];
    const inside = spot < 0.995 ? `inside, at ${spot.toFixed(2)} of the radius` : "just inside the rim";
    readout.textContent = `Bo = ${bond}, or a radius of ${Number(radii[i].toPrecision(2))} mm in cold water. `
      + `The high spot is ${spot === 1 ? "on the rim" : inside}.`;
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
  // After Back or a reload, a browser may put the slider back, with no "input" event.
  addEventListener("pageshow", update);
  slider.value = slider.max = bonds.length - 1;
  const mark = document.querySelector(".icefish-mark");
  mark.textContent = `Bo* = ${critical.toFixed(2)}`;
  mark.style.setProperty("--at", Math.log(critical / bonds[0]) / Math.log(bonds.at(-1) / bonds[0]));
  update();
})();
