// Finish the download button, in which book/_ext/page_links.py embeds a student's copy.
document.addEventListener("DOMContentLoaded", async () => {
  const button = document.querySelector("a.btn-download-source-button");
  if (!button) return;
  button.download = DOCUMENTATION_OPTIONS.pagename.split("/").pop() + button.textContent.trim();
  button.removeAttribute("target");

  // The copy's links are for a course folder. Where the book is on a server, they lead
  // to it instead, and so work wherever the file is saved. JupyterLab drops a file: link.
  if (location.protocol === "file:") return;
  const LINK = /\]\(([\w./-]+)\.(?:md|ipynb)(?:#((?:[^()\s]|\([^()\s]*\))+))?\)/g;
  const sphinxId = (heading) => decodeURIComponent(heading).normalize("NFKD").toLowerCase()
    .replace(/\p{M}/gu, "").replace(/[^a-z0-9]+/g, "-").replace(/^[\d-]+|-$/g, "");
  const copy = await (await fetch(button.href)).text();
  const linked = copy.replace(LINK, (_, page, heading = "") => {
    const address = `${page.replace("source/", "../source/")}.html#${sphinxId(heading)}`;
    return `](${new URL(address, location)})`;
  });
  button.href = URL.createObjectURL(new Blob([linked]));
});
