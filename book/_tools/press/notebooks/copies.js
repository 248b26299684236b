// Look after a reader's own copies of the chapters, which JupyterLite keeps in the browser.
//
// The site has a blank notebook for each chapter, named for its contents: disc-1a2b3c4d.ipynb.
// The first edit makes it the reader's copy, named for the chapter's title. The copy records its
// blank in the metadata `copy_of`, so the chapter's link finds it under any name.
(async () => {
  const lite = new URL("..", location).href;
  const chapterOf = (name) => name.replace(/-[0-9a-f]{8}\.ipynb$/, ".ipynb");
  const addressOf = (path) => `${lite}notebooks/index.html?path=${encodeURIComponent(path)}`;

  // JupyterLite would open `path` at once. Under another key it waits for us to choose.
  const isFileList = location.href.startsWith(`${lite}tree/`);
  const query = new URLSearchParams(isFileList ? "" : location.search);
  const asked = query.get("path") ?? query.get("opening");
  if (asked) history.replaceState(null, "", `?opening=${encodeURIComponent(asked)}`);

  // Reloading the list also renews the cached copy that JupyterLite is about to read.
  const blanks = await fetch(`${lite}api/contents/all.json`, { cache: "reload" })
    .then(async (response) => (await response.json()).content.map((file) => file.name))
    .catch(() => []);
  while (!window.jupyterapp) await new Promise((resolve) => setTimeout(resolve, 50));
  const app = window.jupyterapp;
  await app.started;
  const contents = app.serviceManager.contents;
  const exists = (path) => contents.get(path, { content: false }).then(() => true, () => false);
  const read = async (path) => (await contents.get(path, { content: true })).content;
  const latestOf = (chapter) => blanks.find((name) => chapterOf(name) === chapter);

  // The reader's copies of a chapter, the last saved first. Those from before `copy_of` have the
  // name of their blank.
  async function copiesOf(chapter, folder = "") {
    const copies = [];
    for (const file of await read(folder)) {
      if (file.type === "directory") copies.push(...(await copiesOf(chapter, file.path)));
      if (file.type !== "notebook" || blanks.includes(file.name)) continue;
      const notebook = await read(file.path).catch(() => null);
      const blank = notebook?.metadata?.copy_of ?? file.name;
      if (chapterOf(blank) === chapter) copies.push({ ...file, blank });
    }
    return copies.sort((a, b) => b.last_modified.localeCompare(a.last_modified));
  }

  // The button of a notification can only run a command.
  app.commands.addCommand("icefish:open", { execute: ({ path }) => location.assign(addressOf(path)) });

  function offer(message, label, path) {
    const actions = [{ label, commandId: "icefish:open", args: { path } }];
    app.commands.execute("apputils:notify", { message, options: { actions, autoClose: false } });
  }

  // A reload or the file list means the very file. A link or a bookmark means the chapter.
  async function choose() {
    const isReload = performance.getEntriesByType("navigation")[0]?.type === "reload";
    if ((isReload || document.referrer.startsWith(lite)) && (await exists(asked))) return asked;
    // A chapter's own name may end like a blank's, as lab-20270115 does, so try that first.
    const latest = latestOf(asked) ?? latestOf(chapterOf(asked));
    if (!latest) return asked;
    const copies = await copiesOf(chapterOf(latest));
    const current = copies.find((copy) => copy.blank === latest);
    if (current) {
      offer("This is your own copy of the chapter.", "Start another", latest);
      return current.path;
    }
    if (copies.length) {
      const message = "This chapter has been revised. Your earlier work is kept.";
      offer(message, "Open my copy", copies[0].path);
    }
    return latest;
  }

  // Of two saves at once, the second would take the first for another tab's work. So while a save
  // or a rename is under way, another save just waits for that one to end.
  let underWay = null;
  const alone = (task) => (underWay ??= task().finally(() => (underWay = null)));

  // JupyterLite renames over another file without a word. Refuse that, as a server does.
  // Saving beforehand lets it also notice that another tab has newer work.
  function guardRenames() {
    const rename = contents.rename.bind(contents);
    contents.rename = async (path, newPath) => {
      if (await exists(newPath)) {
        throw Object.assign(new Error(`${newPath} already exists.`), { response: { status: 409 } });
      }
      const context = app.shell.currentWidget?.context;
      if (context?.path === path) await context.save();
      while (underWay) await underWay;
      return alone(() => rename(path, newPath));
    };
  }

  async function nameForReader(context) {
    const prose = context.model.sharedModel.cells.filter((cell) => cell.cell_type === "markdown");
    const heading = prose.map((cell) => cell.source).join("\n").match(/^# (.+)/m)?.[1];
    const title = (heading ?? chapterOf(context.path).replace(/\.ipynb$/, ""))
      .replace(/[/\\#?%:*"<>|$`]/g, "")
      .trim();
    let name = `${title} (my copy).ipynb`;
    for (let number = 2; await exists(name); number++) name = `${title} (my copy ${number}).ipynb`;
    await context.rename(name);
  }

  // Jupyter saves, and warns on leaving, while a notebook is "dirty". But it counts merely opening
  // one as a change, and forgets a key pressed during a save. So compare with what is stored.
  function trackChanges(context) {
    const model = context.model;
    const workIn = ({ cells }) =>
      JSON.stringify(
        cells.map((c) => [c.cell_type, [c.source].flat().join(""), c.execution_count, c.metadata.tags]),
      );
    let stored = workIn(model.sharedModel);
    let isBlank = blanks.includes(context.path);
    function compare() {
      model.dirty = workIn(model.sharedModel) !== stored;
      if (model.dirty && isBlank) {
        isBlank = false;
        if (blanks.includes(context.path)) nameForReader(context);
      }
    }
    model.contentChanged.connect(() => queueMicrotask(compare));
    model.stateChanged.connect(() => queueMicrotask(compare));
    let reads = 0;
    context.fileChanged.connect(async () => {
      const path = context.path;
      const thisRead = ++reads;
      const notebook = await read(path).catch(() => null); // null amid a rename
      // A read can end after a later one. After a rename, the old name gives the site's blank.
      const isStale = thisRead !== reads || path !== context.path;
      if (notebook && !isStale) stored = workIn(notebook);
      compare();
    });
    compare();
  }

  // A copy that is handed in must tell another Jupyter which kernel to use, and where icefish is.
  function keepPortable(context) {
    const model = context.model;
    const kernel = model.getMetadata("kernelspec");
    model.metadataChanged.connect(() => {
      if (kernel?.name === "python3" && model.getMetadata("kernelspec")?.name !== kernel.name) {
        queueMicrotask(() => model.setMetadata("kernelspec", kernel));
      }
    });
    if (!blanks.includes(context.path)) return;
    model.setMetadata("copy_of", context.path);
    const first = model.sharedModel.cells.find((cell) => cell.cell_type === "code");
    const site = `site = ${JSON.stringify(new URL("..", lite).href.slice(0, -1))}`;
    if (first?.source.includes("\nsite = ''")) {
      first.source = first.source.replace("\nsite = ''", () => `\n${site}`);
      model.sharedModel.clearUndoHistory();
    }
  }

  function showName(path) {
    history.replaceState(null, "", addressOf(path));
    const title = document.querySelector("#jp-title h1");
    if (title) title.textContent = path.split("/").pop().replace(/\.ipynb$/, "");
  }

  guardRenames();
  if (!asked) return;
  const path = await choose();
  if (!(await exists(path))) return location.replace(`${lite}tree/index.html`); // it was renamed
  showName(path);
  const factory = query.get("factory") ?? "Notebook";
  const options = { ref: "_noref" }; // in this tab
  const { context } = await app.commands.execute("docmanager:open", { path, factory, options });
  await context.ready;
  const save = context.save.bind(context);
  context.save = () => alone(save);
  context.pathChanged.connect(() => showName(context.path));
  // File → Rename would go on to show an address that only a Jupyter server could answer.
  history.pushState = () => {};
  keepPortable(context);
  trackChanges(context);
})();
