// Say so wherever mathematics or a table is too wide for the page, and must be scrolled.
// Whatever scrolls can take the focus, so that the arrow keys move it.
function markWideThings() {
  document.querySelectorAll(".icefish-cue").forEach((cue) => cue.remove());
  for (const math of document.querySelectorAll("article span.math")) {
    math.classList.remove("icefish-wide");
    const room = math.closest("p, li, dd, div").getBoundingClientRect().right;
    const ink = (math.querySelector("mjx-math") ?? math).getBoundingClientRect().right;
    math.classList.toggle("icefish-wide", ink > room + 1);
  }
  const boxes = "div.math mjx-container, .icefish-wide, .icefish-table, .pst-scrollable-table-container";
  for (const box of document.querySelectorAll(`article :is(${boxes}, pre, .output)`)) {
    if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
    if (box.scrollWidth > box.clientWidth + 2 && box.matches(boxes)) {
      const cue = Object.assign(document.createElement("span"), { className: "icefish-cue" });
      cue.textContent = "scroll sideways for the rest →";
      (box.closest("div.math") ?? box).after(cue);
    }
  }
}

// Mend what the theme and its extensions tell a screen reader.
function mendRoles() {
  const each = (selector, mend) => document.querySelectorAll(selector).forEach(mend);
  each(".search-button-field, summary", (control) => control.removeAttribute("aria-label")); // unlike its words
  each(".citation-list > .citation", (entry) => entry.setAttribute("role", "listitem"));
  each("#pst-primary-sidebar", (bar) => Object.assign(bar, { role: "complementary", ariaLabel: "The book" }));
}

// A search result is plain text, so give it a symbol's letter, and leave a formula out.
function withoutTeX(html) {
  const letters = { alpha: "α", beta: "β", lambda: "λ", mu: "μ", omega: "ω", xi: "ξ", Gamma: "Γ", Phi: "Φ", infty: "∞" };
  const page = new DOMParser().parseFromString(html, "text/html");
  for (const math of page.querySelectorAll(".math")) {
    const text = math.textContent.trim().slice(2, -2).replace(/\\mathrm\{(\w+)\}/g, "$1")
      .replace(/\\([A-Za-z]+)/g, (command, name) => letters[name] ?? command).replace("^*", "*");
    math.textContent = math.tagName === "DIV" || /[\\{^_]/.test(text) ? " … " : text;
  }
  page.querySelectorAll(".icefish-notebook").forEach((offer) => offer.remove());
  return page.documentElement.outerHTML;
}

addEventListener("DOMContentLoaded", () => {
  mendRoles();
  if (typeof Search === "undefined") return;
  const plain = Search.htmlToText;
  Search.htmlToText = (html, anchor) => plain(withoutTeX(html), anchor);
});

addEventListener("load", async () => {
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
  markWideThings();
  addEventListener("resize", markWideThings);
  document.querySelectorAll(".admonition.dropdown").forEach((fold) => fold.addEventListener("click", markWideThings));
  addEventListener("toggle", markWideThings, true);
  document.documentElement.dataset.icefish = "ready";
});
