// JupyterLite saves a notebook in the browser, and from then on prefers that copy to the site's.
// So each edition of a chapter has a name of its own, such as disc-1a2b3c4d.ipynb, and this sends
// any link or bookmark to the latest. What is opened from JupyterLite's file list is left alone.
(async () => {
  const lite = new URL("..", location).href;
  if (document.referrer.startsWith(lite)) return;
  const chapter = (name) => name.replace(/-[0-9a-f]{8}\.ipynb$/, ".ipynb");
  const address = new URL(location), asked = address.searchParams.get("path") ?? "";
  // Reloading the list also renews the cached copy that JupyterLite is about to read.
  const list = await (await fetch(`${lite}api/contents/all.json`, { cache: "reload" })).json();
  // A chapter's own name may end like an edition's, as lab-20270115 does, so try that first.
  const newest = (name) => list.content.find((file) => chapter(file.name) === name);
  const latest = newest(asked) ?? newest(chapter(asked));
  if (latest && latest.name !== asked) {
    address.searchParams.set("path", latest.name);
    location.replace(address);
  }
})();
