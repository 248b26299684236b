// Draws the values in ICEFISH, which the build computed. There is no solver here.
(() => {
  const byId = (id) => document.getElementById(id);
  const [hole, order, draft, law, slider] = ["hole", "order", "draft", "law", "bond"].map(byId);
  const { bonds, x } = ICEFISH;
  const wave = icefishWave(document.querySelector(".icefish-wave"));
  const HEIGHT = 250, LEFT = 52, RIGHT = 18, TOP = 24, FLOOR = HEIGHT - 44;

  // An axis: its title, its ticks, and where a value lies between its ends, from 0 to 1.
  function linear(title, low, high) {
    const step = [0.1, 0.2, 0.5, 1, 2, 5, 10, 20, 50].find((size) => (high - low) / size <= 6);
    const first = Math.floor(low / step), last = Math.ceil(high / step);
    const ticks = Array.from({ length: last - first + 1 }, (_, i) => +((first + i) * step).toFixed(1));
    return { title, ticks, place: (value) => (value / step - first) / (last - first) };
  }
  const bondAxis = {
    title: "Bond number", ticks: [0.1, 1, 10, 100, 1000], place: (bond) => (Math.log10(bond) + 1) / 4,
  };

  // Draws the axes in the element `id`, and then what `contents(X, Y)` returns. X and Y give pixels.
  function chart(id, across, up, description, contents) {
    const width = byId(id).clientWidth;
    const X = (value) => LEFT + across.place(value) * (width - LEFT - RIGHT);
    const Y = (value) => FLOOR - up.place(value) * (FLOOR - TOP);
    byId(id).innerHTML = `<svg width="${width}" height="${HEIGHT}" role="img" aria-label="${description}">
      ${across.ticks.map((t) => `<path class="rule" d="M${X(t)},${TOP}V${FLOOR}"/>
        <text x="${X(t)}" y="${FLOOR + 17}">${t}</text>`).join("")}
      ${up.ticks.map((t) => `<path class="rule" d="M${LEFT},${Y(t)}H${width - RIGHT}"/>
        <text x="${LEFT - 16}" y="${Y(t) + 4}">${t}</text>`).join("")}
      <text x="${(LEFT + width - RIGHT) / 2}" y="${HEIGHT - 6}">${across.title}</text>
      <text transform="translate(12,${(TOP + FLOOR) / 2}) rotate(-90)">${up.title}</text>
      ${contents(X, Y)}</svg>`;
  }

  // A curve with a dot on it. `jumps(i)` says that the curve is broken just before its point i.
  function plot(id, [xs, ys], point, across, up, critical, jumps = () => false) {
    chart(id, across, up, `${up.title} against ${across.title}`, (X, Y) => {
      const path = xs.map((x, i) => `${i && !jumps(i) ? "L" : "M"}${X(x)},${Y(ys[i])}h0`).join("");
      return `${critical ? `<path class="critical" d="M${X(critical)},${TOP}V${FLOOR}"/>
        <text x="${X(critical)}" y="${TOP - 8}">Bo* = ${critical.toFixed(3)}</text>` : ""}
        <path class="curve" d="${path}"/>
        <circle class="point" cx="${X(point[0])}" cy="${Y(point[1])}" r="6"/>`;
    });
  }

  // The paper's theorem: a bar for the Bo* of each m, with the chosen m picked out.
  function plotCriticals(chosen) {
    const orders = [...order.options].map((option) => Number(option.value));
    const criticals = orders.map((m) => ICEFISH[`disc, m ${m}, draft 0`].critical);
    const words = criticals.map((critical) => (critical ? critical.toFixed(2) : "none"));
    const across = { title: "m", ticks: orders, place: (m) => (m - 0.5) / orders.length };
    const up = linear("Bo*", 0, Math.max(...criticals) + 1); // with room for the words above a bar
    const description = `Bo* against m: ${orders.map((m, k) => `${words[k]} for m = ${m}`).join(", ")}`;
    chart("criticals", across, up, description, (X, Y) => orders.map((m, k) => {
      const top = Y(criticals[k] ?? 0);
      return `<g class="${m === chosen ? "chosen" : ""}"><path class="bar" d="M${X(m)},${FLOOR}V${top}"/>
        <text x="${X(m)}" y="${top - 6}">${words[k]}</text></g>`;
    }).join(""));
  }

  // An m above 1 is offered only in the paper's case. Disable what would lead out of it, and say why.
  function offerChoices(isPapersCase) {
    if (!isPapersCase) order.value = "1";
    const isHigherOrder = order.value !== "1";
    order.disabled = !isPapersCase;
    for (const control of [hole, law, draft]) control.disabled = isHigherOrder;
    let reason = "This is the paper’s case: a disc with a free edge and no draft. Choose any m.";
    if (isHigherOrder) reason = "Other holes, edges and drafts are computed for m = 1 only. Choose m = 1 to change them.";
    else if (hole.value === "strip") reason = "A strip has no m. To change m, choose the disc, a free edge and no draft.";
    else if (!isPapersCase) reason = "Here only m = 1 is computed. To change m, choose a free edge and no draft.";
    byId("offered").textContent = reason;
  }

  // Four decimals, or more for a high spot so near the edge that four would hide its distance.
  const decimals = (spot) => Math.max(4, 1 + Math.ceil(-Math.log10(1 - spot)));

  function draw() {
    const isDisc = hole.value === "disc";
    const isPapersCase = isDisc && law.value === "free" && draft.value === "0";
    offerChoices(isPapersCase);
    const m = Number(order.value);
    const data = ICEFISH[isDisc ? `disc, m ${m}, draft ${draft.value}` : `strip, draft ${draft.value}`];
    const i = Number(slider.value), bond = bonds[i], set = data[law.value];
    const { spots, frequencies } = set, spot = spots[i], omega = frequencies[i];
    const critical = law.value === "free" && data.critical;
    const position = isDisc ? "r" : "x";
    // Under Hocking's law the high spot cannot slide onto the rim or off it.
    const jumps = (k) => law.value === "hocking" && (spots[k] === 1) !== (spots[k - 1] === 1);
    wave.show(data.section, set.modes[i]); // first, since the plots have no width until it is drawn
    byId("criticals").hidden = !isPapersCase;
    if (isPapersCase) plotCriticals(m);
    plot("profile", [x, set.profiles[i]], [spot, 1],
      linear(`${position} (the edge is at 1)`, 0, 1), linear("amplitude", 0, 1));
    plot("spots", [bonds, spots], [bond, spot], bondAxis, linear("high spot", 0.4, 1), critical, jumps);
    plot("frequencies", [bonds, frequencies], [bond, omega], bondAxis,
      linear("frequency ω", 0, Math.max(...frequencies)), critical);

    const shown = Number(bond.toPrecision(3));
    const name = isDisc ? `Disc, m = ${m}` : "Strip (no m)";
    const decay = law.value === "hocking" ? `, decay rate ${set.decays[i].toPrecision(3)}` : "";
    const place = spot === 1 ? "on the edge" : `inside, at ${position} = ${spot.toFixed(decimals(spot))}`;
    let words = `${name}, Bo = ${shown}: ω = ${omega.toFixed(4)}${decay}. The high spot is ${place}.`;
    if (critical) words += ` Bo* = ${critical.toFixed(3)}.`;
    else if (isPapersCase) words += " This m has no Bo*: the high spot never reaches the edge.";
    byId("readout").textContent = words;
    slider.setAttribute("aria-valuetext", `Bond number ${shown}`);
  }

  slider.max = bonds.length - 1;
  slider.value = Math.round(slider.max / 4);
  for (const control of [hole, order, draft, law, slider]) control.addEventListener("input", draw);
  // After Back or a reload, a browser may put the reader's choices back, with no "input" event.
  addEventListener("pageshow", draw);
  new ResizeObserver(draw).observe(byId("profile"));
  draw();
})();
