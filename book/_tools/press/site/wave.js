// Draws a moving section through the hole. There is no solver here: the build computed a few shapes,
// with the particles' displacements under each, and how much of each shape every mode has.
// The water is to scale, so its top is flat. The surface's height is a graph above it.
function icefishWave(box) {
  const SECONDS_PER_PERIOD = 2.5;
  // Lengths in radii, as in icefish/support/animation.py, which gives the reason for each.
  const SHEET = 0.03, ZERO = 0.4, TOP = 0.68, AXIS = -1.12, TICK = 0.03;
  const picture = box.querySelector("svg"), button = box.querySelector("button");
  const calm = matchMedia("(prefers-reduced-motion: reduce)");
  let section, mode, phase = 0, playing = false, last, frame, onTick = () => {};

  const sum = (weights, rows) => rows[0].map((_, i) => rows.reduce((s, row, k) => s + weights[k] * row[i], 0));
  const line = (xs, zs) => xs.map((x, i) => `${x},${-zs[i].toFixed(4)}`).join("L");
  // Browsers set tiny fonts badly, so the letters are set large and then shrunk.
  const label = (words, x, z, name = "") =>
    `<text class="${name}" transform="translate(${x},${-z}) scale(0.01)">${words}</text>`;

  // The real part of exp(iωt) times the mode, at the phase Re ωt.
  function at(phase) {
    const size = section.height * Math.exp(-mode.decay * phase), cos = Math.cos(phase), sin = Math.sin(phase);
    const weights = mode.real.map((re, k) => size * (re * cos - mode.imag[k] * sin));
    const [x, z] = ["x", "z"].map((axis) =>
      sum(weights, section.moves[axis]).map((move, i) => +(section.rest[axis][i] + section.swing * move).toFixed(4)));
    return { heights: sum(weights, section.heights), x, z, crest: size * cos };
  }

  function draw() {
    const { heights, x, z, crest } = at(phase);
    const set = (name, d) => picture.querySelector(name).setAttribute("d", d);
    set(".surface", `M${line(section.x, heights)}`);
    set(".particles", x.map((x, i) => `M${x},${-z[i]}h0`).join(""));
    const dot = (x, z) => `M${x},${-z.toFixed(4)}h0`;
    if (section.symmetric) {
      // The two sides rise and fall together, so each has a dot.
      set(".spot", dot(-mode.spot, crest) + dot(mode.spot, crest));
    } else {
      // When the right side is down the left is up, and the dot is on the side that is up.
      set(".spot", dot(crest < 0 ? -mode.spot : mode.spot, Math.abs(crest)));
    }
    picture.dataset.phase = phase;
  }

  function show(newSection, newMode) {
    [section, mode] = [newSection, newMode];
    if (mode.decay) phase = 0;
    const { side, bottom, draft, height } = section;
    const states = Array.from({ length: 25 }, (_, i) => at((i * Math.PI) / 12));
    const paths = section.rest.x.map((_, i) => `M${line(states.map((s) => s.x[i]), states.map((s) => s.z[i]))}`);
    const [lowest, next] = [...new Set(section.rest.z)].sort((a, b) => a - b); // rows of particles
    const ticks = [["−", -height], ["0", 0], ["+", height]];
    picture.setAttribute("viewBox", `${-side} ${-TOP} ${2 * side} ${TOP - bottom}`);
    picture.innerHTML = `<path class="water" d="M${-side},0H${side}V${-bottom}H${-side}Z"/>
      <path class="level" d="M-1,0H1"/>
      ${[-1, 1].map((rim) => `<path class="ice" d="M${rim},${-SHEET}H${rim * side}V${draft}H${rim}Z"/>
        <path class="guide" d="M${rim},${-2 * SHEET}V${-ZERO - height}"/>`).join("")}
      <path class="paths" d="${paths.join("")}"/><path class="particles"/>
      ${label("ice", (1 + side) / 2, 2 * SHEET, "above")}${label("water", (1 + side) / 2, (lowest + next) / 2, "wet")}
      <g class="graph" transform="translate(0,${-ZERO})">
        <path class="zero" d="M${AXIS},0H1"/>
        <path class="axis" d="M${AXIS},${-height}V${height}${ticks.map(([, z]) => `M${AXIS},${z}h${TICK}`).join("")}"/>
        ${ticks.map(([sign, z]) => label(sign, AXIS - 3 * TICK, z)).join("")}
        ${label('<tspan x="0" y="-0.6em">height,</tspan> <tspan x="0" y="0.6em">magnified</tspan>', AXIS - 6 * TICK, 0, "title")}
        <path class="surface"/><path class="spot"/>
      </g>`;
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
  return { show, everyFrame: (work) => (onTick = work) };
}
