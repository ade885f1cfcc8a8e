// Saving and printing.
"use strict";

// A page from file:// may neither fetch nor download a file beside it, but it may run one. So
// each download has a script next to it that calls saveFile.
for (const link of /** @type {HTMLAnchorElement[]} */ (
  all(document, "a[download], .btn-download-source-button")
)) {
  link.download = decodeURIComponent(link.pathname.replace(/.*\//, ""));
  link.removeAttribute("target");
  link.addEventListener("click", (event) => {
    if (location.protocol !== "file:") return;
    event.preventDefault();
    append(document.head, "script", { src: `${link.href}.js` });
  });
}

// Paper is white, whatever the screen is.
{
  const root = document.documentElement.dataset;
  /** @type {string | undefined} */
  let screenTheme;
  const dress = (/** @type {boolean} */ printing) => {
    if (printing) screenTheme ??= root.theme;
    root.theme = printing ? "light" : (screenTheme ?? root.theme);
    if (!printing) screenTheme = undefined;
  };
  addEventListener("beforeprint", () => dress(true));
  addEventListener("afterprint", () => dress(false));
  matchMedia("print").addEventListener("change", ({ matches }) => dress(matches));
}
