// Draws the values in ICEFISH, which the build computed. There is no solver here.
(() => {
  const byId = (id) => document.getElementById(id);
  const [hole, law, slider] = ["hole", "law", "bond"].map(byId);
  const { bonds, x } = ICEFISH;
  const BLUE = "#2b93d1", RED = "#e8702a";

  function plot(id, curve, point, xaxis, yaxis, critical) {
    const ink = getComputedStyle(byId("readout")).color;
    const axis = { gridcolor: "#88888844", zeroline: false, fixedrange: true, automargin: true };
    const traces = [
      { x: curve[0], y: curve[1], mode: "lines", line: { color: BLUE, width: 3 } },
      { x: [point[0]], y: [point[1]], mode: "markers", marker: { color: RED, size: 12 }, cliponaxis: false },
    ];
    const layout = {
      xaxis: { ...axis, ...xaxis }, yaxis: { ...axis, ...yaxis },
      height: 250, margin: { l: 55, r: 15, t: 25, b: 45 }, showlegend: false, hovermode: false,
      font: { color: ink }, paper_bgcolor: "rgba(0,0,0,0)", plot_bgcolor: "rgba(0,0,0,0)",
      shapes: [], annotations: [],
    };
    if (critical) {
      const line = { color: ink, dash: "dot", width: 1 };
      layout.shapes.push({ type: "line", x0: critical, x1: critical, yref: "paper", y0: 0, y1: 1, line });
      layout.annotations.push({
        x: Math.log10(critical), yref: "paper", y: 1, yanchor: "bottom", showarrow: false,
        text: `Bo* = ${critical.toFixed(3)}`,
      });
    }
    Plotly.react(id, traces, layout, { displayModeBar: false, responsive: true });
  }

  function draw() {
    const i = Number(slider.value), bond = bonds[i], set = ICEFISH[hole.value][law.value];
    const spot = set.spots[i], omega = set.frequencies[i];
    const critical = law.value === "free" && ICEFISH[hole.value].critical;
    const position = hole.value === "disc" ? "r" : "x";
    const title = (text) => ({ title: { text } });
    const bondAxis = { ...title("Bond number"), type: "log", dtick: 1 };
    plot("profile", [x, set.profiles[i]], [spot, 1],
      { ...title(`${position} (the edge is at 1)`), range: [0, 1] }, { ...title("amplitude"), range: [0, 1.05] });
    plot("spots", [bonds, set.spots], [bond, spot], bondAxis, title("high spot"), critical);
    plot("frequencies", [bonds, set.frequencies], [bond, omega], bondAxis, title("frequency ω"), critical);

    const shown = Number(bond.toPrecision(3));
    const decay = law.value === "hocking" ? `, decay rate ${set.decays[i].toPrecision(3)}` : "";
    const place = spot === 1 ? "on the edge" : `inside, at ${position} = ${spot.toFixed(4)}`;
    byId("readout").textContent = `Bo = ${shown}: ω = ${omega.toFixed(4)}${decay}. The high spot is ${place}.`;
    slider.setAttribute("aria-valuetext", `Bond number ${shown}`);
  }

  slider.max = bonds.length - 1;
  slider.value = Math.round(slider.max / 4);
  for (const control of [hole, law, slider]) control.addEventListener("input", draw);
  new MutationObserver(draw).observe(document.documentElement, { attributeFilter: ["data-theme"] });
  draw();
})();
