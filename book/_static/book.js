// A centred formula leaves room for its number on both sides, which a phone cannot spare.
// The document turns "interactive" after MathJax is configured, and before it loads.
document.addEventListener("readystatechange", () => {
  if (document.readyState === "interactive" && window.MathJax && innerWidth <= 720) {
    MathJax.chtml = { ...MathJax.chtml, displayAlign: "left" };
  }
});

// A phone draws no scroll bar, so book.css puts a sign on whatever scrolls sideways.
document.addEventListener("DOMContentLoaded", () => {
  const boxes = [...document.querySelectorAll(
    "article :is(pre, div.math, .text_html, .pst-scrollable-table-container)")];
  const observer = new ResizeObserver(() => requestAnimationFrame(() => {
    // The sign changes a box's scrollWidth, so one that just fails to fit would flicker.
    for (const box of boxes) box.classList.remove("scrolls");
    const scrolls = boxes.map((box) => box.scrollWidth > box.clientWidth + 1);
    boxes.forEach((box, i) => {
      box.classList.toggle("scrolls", scrolls[i]);
      if (scrolls[i]) box.classList.add("too-wide");  // A table is then set closer, and may fit.
    });
  }));
  for (const element of [...boxes, ...document.querySelectorAll("article table")]) {
    observer.observe(element);
  }
});

// On a phone the lists of contents are dialogs, which would stay over the chosen section.
document.addEventListener("click", (event) => {
  event.target.closest("a[href]")?.closest("dialog")?.close();
});

// Paper is white, whatever the screen's theme.
{
  const { dataset } = document.documentElement;
  let theme;
  addEventListener("beforeprint", () => {
    theme = dataset.theme;
    dataset.theme = "light";
  });
  addEventListener("afterprint", () => (dataset.theme = theme));
}
