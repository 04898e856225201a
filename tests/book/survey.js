// Open all that is folded on a page of the book, and list what is wrong with it, by kind.
async () => {
  const all = (selector, root = document) => [...root.querySelectorAll(selector)];
  const frames = async (n) => { while (n--) await new Promise(requestAnimationFrame); };
  all("article details").forEach((details) => (details.open = true));
  all(".toggle-hidden button.toggle-button").forEach((button) => button.click());
  await window.MathJax?.startup?.promise;
  await document.fonts.ready;
  await frames(5);  // for the page's own observers

  function hasSign(box) {
    const { content, display } = getComputedStyle(box, "::before");
    return /scroll/i.test(content) && display !== "none" && /auto|scroll/.test(getComputedStyle(box).overflowX);
  }

  // Compare the element with each box that clips it, out to the screen.
  function isCutOff(element) {
    let { left, right } = element.getBoundingClientRect();
    if (element.matches("pre")) right = left + element.scrollWidth;
    for (let box = element; box; box = box.parentElement) {
      const { display, overflowX } = getComputedStyle(box);
      if (box.parentElement && (overflowX === "visible" || display === "inline")) continue;
      const edges = box.getBoundingClientRect();
      if (left < edges.left - 1.5) return true;
      if (right <= edges.right + 1.5) continue;
      if (!hasSign(box)) return true;
      right = edges.right;
    }
    return false;
  }

  // MathJax scales its formulas to the text, so the first of them has the usual size.
  const size = (element) => parseFloat(getComputedStyle(element).fontSize);
  const scale = (formula) => size(formula) / size(formula.closest(".math").parentElement);
  const isShrunk = (formula) => scale(formula) < 0.97 * scale(formula.closest(".math").querySelector("mjx-math"))
    || size(formula.closest(".math")) < size(formula.closest(".math").parentElement);

  // Spaces and the equation's number aside, the pieces must spell the whole.
  const symbols = (element) => all("mjx-c:not(mjx-labels *, .mjx-cA0)", element).map((c) => c.classList[0]).join();
  const isChanged = (broken) => symbols(broken) !== symbols(broken.previousElementSibling);

  // Try every setting of an explorer's sliders.
  async function explorerFaults(figure) {
    const inputs = all("input[type=range]", figure), image = figure.querySelector("img");
    const settings = inputs.reduce((rows, input) => rows.flatMap(
      (row) => Array.from({ length: +input.max + 1 }, (_, value) => [...row, value])), [[]]);
    const pictures = new Set(), sizes = new Set(), values = new Set();
    for (const setting of settings) {
      inputs.forEach((input, i) => (input.value = setting[i]));
      inputs[0]?.dispatchEvent(new Event("input", { bubbles: true }));
      if (await image.decode().then(() => true, () => false)) pictures.add(image.src);
      else return [`no picture at ${setting}`];
      sizes.add([figure, image, ...inputs].flatMap((e) => [e.offsetWidth, e.offsetHeight]).join());
      values.add(all("output", figure).map((output) => output.value).join());
    }
    return [
      settings.length < 2 && "nothing to move",
      values.size < settings.length && "two settings show one value",
      // Frames are named after their content, and a few settings may look alike.
      pictures.size <= settings.length / 2 && "the picture hardly changes",
      sizes.size > 1 && "the size changes",
    ].filter(Boolean);
  }

  const shown = (selector) => all(selector).filter((element) => element.getClientRects().length);
  const where = (element) => `${element.closest("[id]:not(pre)")?.id}: `
    + (element.closest(".math") ?? element).textContent.trim().slice(0, 60);
  const formulas = shown("main .math mjx-math");
  const prose = document.querySelector("main").cloneNode(true);
  all("pre, code, script, style, .math, .sig", prose).forEach((e) => e.replaceWith("_"));
  const faults = {
    "formula not typeset": all("main .math:not(:has(mjx-container))").map(where),
    "TeX error": all("mjx-merror").map((e) => e.dataset.mjxError),
    "formula cut off": [...formulas, ...shown("main mjx-labels")].filter(isCutOff).map(where),
    "formula shrunk": formulas.filter(isShrunk).map(where),
    "formula changed by breaking": all("main .broken").filter(isChanged).map(where),
    "table cut off": shown("main table").filter(isCutOff).map(where),
    "code cut off": shown("main :is(pre, code, .sig-param)").filter(isCutOff).map(where),
    "broken image": all("img").filter((e) => !e.naturalWidth).map((e) => e.src),
    "no alt text": all("article img").filter((e) => !e.alt || e.alt.endsWith(".png")).map((e) => e.src),
    "no caption": all(".cell_output img:not(figure img)").map((e) => e.src),
    // The theme may clip what sticks out, which hides it without any scrolling.
    "pixels of sideways scrolling": Math.max(...all("html, main, article").map((e) => e.scrollWidth - e.clientWidth)),
    "explorer": [],
  };
  const explorers = all("figure:has(.sliders)");
  for (const figure of explorers) faults.explorer.push(...await explorerFaults(figure));
  return { faults, explorers: explorers.length, prose: prose.textContent, links: all("a[href]").map((a) => a.href) };
}
