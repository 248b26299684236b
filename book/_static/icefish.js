// MathJax, which starts after this script, would make every formula a stop for the Tab key.
if (window.MathJax) {
  const menu = ((MathJax.options ??= {}).menuOptions ??= {});
  menu.settings = { inTabOrder: false, ...menu.settings };
}

// Say so wherever mathematics or a table is too wide for the page, and must be scrolled.
// Whatever scrolls is a stop for the Tab key, so that the arrow keys can move it.
function markWideThings() {
  document.querySelectorAll(".icefish-cue").forEach((cue) => cue.remove());
  for (const math of document.querySelectorAll("article span.math")) {
    math.classList.remove("icefish-wide");
    const room = math.closest("p, li, dd, div").getBoundingClientRect().right;
    const ink = (math.querySelector("mjx-math") ?? math).getBoundingClientRect().right;
    math.classList.toggle("icefish-wide", ink > room + 1);
    if (!math.matches(".icefish-wide")) math.removeAttribute("tabindex");
  }
  const boxes = "div.math mjx-container, .icefish-wide, .icefish-table, .pst-scrollable-table-container";
  for (const box of document.querySelectorAll(`article :is(${boxes}, pre, .output)`)) {
    if (box.scrollWidth > box.clientWidth) box.tabIndex = 0;
    else if (box.closest(".math")) box.tabIndex = -1; // the window may have grown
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
function removeTeX(article) {
  const letters = { alpha: "α", beta: "β", lambda: "λ", mu: "μ", omega: "ω", xi: "ξ", Gamma: "Γ", Phi: "Φ", infty: "∞" };
  for (const math of article.querySelectorAll(".math")) {
    const text = math.textContent.trim().slice(2, -2).replace(/\\mathrm\{(\w+)\}/g, "$1")
      .replace(/\\([A-Za-z]+)/g, (command, name) => letters[name] ?? command).replace("^*", "*");
    math.textContent = math.tagName === "DIV" || /[\\{^_]/.test(text) ? " … " : text;
  }
}

// What a search result may quote from a page: its article, without the controls.
function quotable(html) {
  const page = new DOMParser().parseFromString(html, "text/html");
  const article = page.querySelector("article.bd-article") ?? page.body;
  const controls = ".icefish-notebook, .icefish-download, .icefish-files, .icefish-controls, details.hide > summary, noscript";
  article.querySelectorAll(controls).forEach((control) => control.remove());
  removeTeX(article);
  return `<div role="main">${article.innerHTML}</div>`;
}

// The words of a text as the search compares them: "The Bond numbers" gives "bond" and "number".
function stems(text) {
  const stemmer = new Stemmer();
  const words = splitQuery(text.toLowerCase()).filter((word) => !stopwords.includes(word));
  return new Set(words.map((word) => stemmer.stemWord(word)));
}

const INDEX_ENTRY_SCORE = 100; // the most that Sphinx gives

// The sections that a query names: their heading has all its words, and at most as many others.
// Each is in Sphinx's form for a result, and outscores a page that merely has one of the words in
// some heading. An entry of the index, such as "Figure 8" or a term of the glossary, scores higher
// still, unless the heading has no other words.
function sectionsNamed(query) {
  const { alltitles, docnames, filenames, titles } = Search._index;
  const wanted = stems(query);
  const results = [];
  for (const [heading, places] of Object.entries(alltitles)) {
    const words = stems(heading);
    const share = wanted.size / words.size;
    if (!(share >= 0.5 && [...wanted].every((word) => words.has(word)))) continue;
    for (const [page, id] of places) {
      const isTitle = heading === titles[page];
      const label = isTitle ? heading : `${titles[page]} > ${heading}`;
      const score = Scorer.title * (1 + share) + (isTitle ? 1 : 0) + (share === 1 ? INDEX_ENTRY_SCORE : 0);
      results.push([docnames[page], label, id ? `#${id}` : "", null, score, filenames[page]]);
    }
  }
  return results;
}

function mendSearch() {
  const { _performSearch: find, htmlToText, makeSearchSummary } = Search;
  let phrase = "";
  Search._performSearch = (query, ...terms) => {
    phrase = query.trim();
    const place = ([page, , anchor]) => page + anchor;
    const score = (result) => result[4];
    const sections = sectionsNamed(query);
    const named = new Set(sections.map(place));
    const others = find(query, ...terms).filter((result) => !named.has(place(result)));
    return [...others, ...sections].sort((a, b) => score(a) - score(b)); // the last is shown first
  };
  Search.htmlToText = (html, anchor) => htmlToText(quotable(html), anchor);
  // Sphinx quotes around the last of these that it finds, so the whole phrase is preferred.
  Search.makeSearchSummary = (html, words, anchor) => makeSearchSummary(html, [...words, phrase], anchor);
}

// Paper cannot scroll, and a script is not told its width. So give each formula and table the size
// of type at which it would just fill its container, in hundredths of that container's width (cqw).
function measureForPrint() {
  document.documentElement.classList.add("icefish-measuring");
  const things = [...document.querySelectorAll("article :is(mjx-math, table)")];
  const sizes = things.map((thing) => parseFloat(getComputedStyle(thing).fontSize) / thing.getBoundingClientRect().width);
  document.documentElement.classList.remove("icefish-measuring");
  things.forEach((thing, i) => {
    if (Number.isFinite(sizes[i])) thing.style.setProperty("--filling-size", `${100 * sizes[i]}cqw`);
  });
}

// Paper is white, so print in the light theme, and then give the reader's own back.
let themeOnScreen = null;
addEventListener("beforeprint", () => {
  themeOnScreen ??= document.documentElement.dataset.theme;
  document.documentElement.dataset.theme = "light";
  measureForPrint();
});
addEventListener("afterprint", () => {
  if (themeOnScreen) document.documentElement.dataset.theme = themeOnScreen;
  themeOnScreen = null;
});

// On the document, so that this comes before the search that Sphinx starts at the same event.
document.addEventListener("DOMContentLoaded", () => {
  mendRoles();
  if (typeof Search !== "undefined") mendSearch();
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
