// Draws the values in ICEFISH, which the build computed. There is no solver here.
(() => {
  const byId = (id) => document.getElementById(id);
  const [hole, draft, law, slider] = ["hole", "draft", "law", "bond"].map(byId);
  const { bonds, x } = ICEFISH;
  const wave = icefishWave(document.querySelector(".icefish-wave"));
  const HEIGHT = 250, LEFT = 52, RIGHT = 14, TOP = 24, BOTTOM = 44;

  // An axis: its title, its ticks, and where a value lies between its ends, from 0 to 1.
  function linear(title, low, high) {
    const step = [0.1, 0.2, 0.5, 1, 2, 5, 10].find((size) => (high - low) / size <= 6);
    const first = Math.floor(low / step), last = Math.ceil(high / step);
    const ticks = Array.from({ length: last - first + 1 }, (_, i) => +((first + i) * step).toFixed(1));
    return { title, ticks, place: (value) => (value / step - first) / (last - first) };
  }
  const bondAxis = {
    title: "Bond number", ticks: [0.1, 1, 10, 100, 1000], place: (bond) => (Math.log10(bond) + 1) / 4,
  };

  // `jumps(i)` says that the curve is broken just before its point i.
  function plot(id, [xs, ys], point, across, up, critical, jumps = () => false) {
    const width = byId(id).clientWidth, floor = HEIGHT - BOTTOM;
    const X = (value) => LEFT + across.place(value) * (width - LEFT - RIGHT);
    const Y = (value) => floor - up.place(value) * (floor - TOP);
    const path = xs.map((x, i) => `${i && !jumps(i) ? "L" : "M"}${X(x)},${Y(ys[i])}h0`).join("");
    byId(id).innerHTML = `<svg width="${width}" height="${HEIGHT}" role="img"
        aria-label="${up.title} against ${across.title}">
      ${across.ticks.map((t) => `<path class="rule" d="M${X(t)},${TOP}V${floor}"/>
        <text x="${X(t)}" y="${floor + 17}">${t}</text>`).join("")}
      ${up.ticks.map((t) => `<path class="rule" d="M${LEFT},${Y(t)}H${width - RIGHT}"/>
        <text x="${LEFT - 16}" y="${Y(t) + 4}">${t}</text>`).join("")}
      <text x="${(LEFT + width - RIGHT) / 2}" y="${HEIGHT - 6}">${across.title}</text>
      <text transform="translate(12,${(TOP + floor) / 2}) rotate(-90)">${up.title}</text>
      ${critical ? `<path class="critical" d="M${X(critical)},${TOP}V${floor}"/>
        <text x="${X(critical)}" y="${TOP - 8}">Bo* = ${critical.toFixed(3)}</text>` : ""}
      <path class="curve" d="${path}"/>
      <circle class="point" cx="${X(point[0])}" cy="${Y(point[1])}" r="6"/></svg>`;
  }

  function draw() {
    const data = ICEFISH[`${hole.value} ${draft.value}`];
    const i = Number(slider.value), bond = bonds[i], set = data[law.value];
    const { spots, frequencies } = set, spot = spots[i], omega = frequencies[i];
    const critical = law.value === "free" && data.critical;
    const position = hole.value === "disc" ? "r" : "x";
    // Under Hocking's law the high spot cannot slide onto the rim or off it.
    const jumps = (k) => law.value === "hocking" && (spots[k] === 1) !== (spots[k - 1] === 1);
    plot("profile", [x, set.profiles[i]], [spot, 1],
      linear(`${position} (the edge is at 1)`, 0, 1), linear("amplitude", 0, 1));
    plot("spots", [bonds, spots], [bond, spot], bondAxis, linear("high spot", 0.4, 1), critical, jumps);
    plot("frequencies", [bonds, frequencies], [bond, omega], bondAxis,
      linear("frequency ω", 0, Math.max(...frequencies)), critical);

    const shown = Number(bond.toPrecision(3));
    const decay = law.value === "hocking" ? `, decay rate ${set.decays[i].toPrecision(3)}` : "";
    const place = spot === 1 ? "on the edge" : `inside, at ${position} = ${spot.toFixed(4)}`;
    wave.show(data.section, set.modes[i]);
    byId("readout").textContent = `Bo = ${shown}: ω = ${omega.toFixed(4)}${decay}. The high spot is ${place}.`;
    slider.setAttribute("aria-valuetext", `Bond number ${shown}`);
  }

  slider.max = bonds.length - 1;
  slider.value = Math.round(slider.max / 4);
  for (const control of [hole, draft, law, slider]) control.addEventListener("input", draw);
  // After Back or a reload, a browser may put the reader's choices back, with no "input" event.
  addEventListener("pageshow", draw);
  new ResizeObserver(draw).observe(byId("profile"));
  draw();
})();
