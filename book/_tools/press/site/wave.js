// Draws a moving section through the hole. There is no solver here: the build computed a few shapes,
// with the particles' displacements under each, and how much of each shape every mode has.
function icefishWave(box) {
  const SECONDS_PER_PERIOD = 2.5;
  const picture = box.querySelector("svg"), button = box.querySelector("button");
  const calm = matchMedia("(prefers-reduced-motion: reduce)");
  let section, mode, phase = 0, playing = false, last, frame, onTick = () => {};

  const sum = (weights, rows) => rows[0].map((_, i) => rows.reduce((s, row, k) => s + weights[k] * row[i], 0));
  const line = (xs, zs) => xs.map((x, i) => `${x},${-zs[i].toFixed(4)}`).join("L");

  // The real part of exp(iωt) times the mode, at the phase Re ωt.
  function at(phase) {
    const size = section.height * Math.exp(-mode.decay * phase), cos = Math.cos(phase), sin = Math.sin(phase);
    const weights = mode.real.map((re, k) => size * (re * cos - mode.imag[k] * sin));
    const [x, z] = ["x", "z"].map((axis) =>
      sum(weights, section.moves[axis]).map((move, i) => +(section.rest[axis][i] + move).toFixed(4)));
    return { heights: sum(weights, section.heights), x, z, crest: size * cos };
  }

  function draw() {
    const { heights, x, z, crest } = at(phase), surface = line(section.x, heights);
    const { side, bottom } = section;
    const set = (name, d) => picture.querySelector(name).setAttribute("d", d);
    set(".water", `M${surface}L1,0H${side}V${-bottom}H${-side}V0H-1Z`);
    set(".surface", `M${surface}`);
    set(".particles", x.map((x, i) => `M${x},${-z[i]}h0`).join(""));
    // The mode is odd, so when its right side is down its left is up.
    set(".spot", `M${crest < 0 ? -mode.spot : mode.spot},${-Math.abs(crest).toFixed(4)}h0`);
    picture.dataset.phase = phase;
  }

  function show(newSection, newMode) {
    [section, mode] = [newSection, newMode];
    if (mode.decay) phase = 0;
    const { side, bottom, draft, height } = section, top = 1.5 * height;
    const lip = 1.15 * height; // the ice's edge is stretched as the wave is
    const states = Array.from({ length: 25 }, (_, i) => at((i * Math.PI) / 12));
    const paths = section.rest.x.map((_, i) => `M${line(states.map((s) => s.x[i]), states.map((s) => s.z[i]))}`);
    picture.setAttribute("viewBox", `${-side} ${-top} ${2 * side} ${top - bottom}`);
    picture.innerHTML = `<path class="water" id="water"/><clipPath id="wet"><use href="#water"/></clipPath>
      <path class="ice" d="M1,-0.04H${side}V${draft}H1ZM-1,-0.04H${-side}V${draft}H-1Z"/>
      <path class="ice" d="M1,${-lip}h0.03V${lip}H1ZM-1,${-lip}h-0.03V${lip}H-1Z"/>
      <path class="paths" clip-path="url(#wet)" d="${paths.join("")}"/><path class="particles"/><path class="surface"/><path class="spot"/>`;
    draw();
  }

  function tick(now) {
    if (!playing) return;
    const seconds = Math.min((now - (last ?? now)) / 1000, 0.1);
    last = now;
    phase += (2 * Math.PI * seconds) / SECONDS_PER_PERIOD;
    if (mode.decay * phase > 4) phase = 0; // it has died away, so release it again
    onTick(seconds);
    draw();
    frame = requestAnimationFrame(tick);
  }

  function play(on) {
    [playing, last] = [on, undefined];
    button.textContent = on ? "Pause" : "Play";
    cancelAnimationFrame(frame);
    if (on) frame = requestAnimationFrame(tick);
  }
  button.addEventListener("click", () => play(!playing));
  calm.addEventListener("change", () => play(!calm.matches));
  play(!calm.matches);
  document.querySelectorAll(".tag_still").forEach((still) => (still.hidden = true));
  return { show, everyFrame: (work) => (onTick = work) };
}
